import type { ReactNode } from 'react';
import type { ScimSwitch, TokenView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { Loaded } from '../components/loaded.js';
import { Page } from '../components/page.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { ConnectCluster } from './connect-cluster.js';
import { EndpointSection } from './endpoint-section.js';
import { daysLeft } from './token-expiry.js';
import { TokensSection } from './tokens-section.js';

const HEALTH_REFRESH_MS = 5000;

export function ScimPage(): ReactNode {
  const base = useOrganizationPath();
  const scim = useResource<Required<ScimSwitch>>(`${base}/scim`);
  const tokens = useResource<TokenView[]>(`${base}/scim-tokens`, {}, { refreshMs: HEALTH_REFRESH_MS });
  const validTokens = tokens.data?.filter((token) => daysLeft(token) > 0);
  return (
    <Page
      title="SCIM Provisioning"
      description="Let clusters and other systems read this organization's users and groups over SCIM 2.0."
    >
      <Loaded query={scim}>
        {({ enabled, endpoint }) => (
          <>
            <EndpointSection enabled={enabled} endpoint={endpoint} />
            <TokensSection tokens={tokens} />
            {validTokens && <ConnectCluster enabled={enabled} endpoint={endpoint} tokens={validTokens} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}
