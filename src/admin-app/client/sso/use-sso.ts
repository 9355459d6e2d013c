import type { UseQueryResult } from '@tanstack/react-query';
import type {
  LinkAccountBody,
  ProviderUrlView,
  SsoOptionsView,
  StartSsoBody,
} from '../../../sessions/oidc/sign-in/sso.dto.js';
import { send } from '../api/http.js';
import { useResource } from '../api/use-resource.js';

/** The organization's providers, which anyone may read. */
export function useSsoOptions(organization: string): UseQueryResult<SsoOptionsView> {
  return useResource<SsoOptionsView>('/auth/sso/oidc', { organization });
}

/** Opens the provider's sign-in page. A form cannot do this, because the Content Security Policy keeps forms on this site. */
export async function goToProvider(
  route: 'redirect' | 'link',
  methodId: string,
  body: StartSsoBody | LinkAccountBody,
): Promise<void> {
  const { url } = await send<ProviderUrlView>('POST', `/auth/sso/oidc/${route}/${methodId}`, body);
  window.location.assign(url);
}
