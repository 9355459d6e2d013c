import type { UseQueryResult } from '@tanstack/react-query';
import type {
  DepartureBody,
  DepartureView,
  OfferView,
  OwnLinkBody,
} from '../../../sessions/oidc/sign-in/sso.dto.js';
import { send } from '../api/http.js';
import { useResource } from '../api/use-resource.js';

export function useOffer(organization: string): UseQueryResult<OfferView> {
  return useResource<OfferView>('/auth/sso/oidc', { organization });
}

/** Leaves for a provider. A script does it, since the page's policy lets no form leave. */
export async function depart(
  route: 'redirect' | 'link',
  id: string,
  body: DepartureBody | OwnLinkBody,
): Promise<void> {
  const { url } = await send<DepartureView>('POST', `/auth/sso/oidc/${route}/${id}`, body);
  window.location.assign(url);
}
