import { List } from '@mantine/core';
import type { ReactNode } from 'react';
import type { TokenView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { counted } from '../components/format.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { Time } from '../components/time.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { daysLeft } from '../scim/token-expiry.js';

/** Lists the tokens that are in use, which would stop working if the organization were deleted. */
export function LiveConsumers(): ReactNode {
  return (
    <Loaded query={useResource<TokenView[]>(`${useOrganizationPath()}/scim-tokens`)}>
      {(tokens) => {
        const live = tokens.filter((token) => token.lastUsedAt && daysLeft(token) > 0);
        if (live.length === 0) return <Notice kind="info">No token of this organization is in use.</Notice>;
        return (
          <Notice kind="warning">
            These consumers will be refused from then on, and will keep the accounts that they have now:
            <List size="sm" mt={4}>
              {live.map(({ id, name, lastUsedAt, lastSync }) => (
                <List.Item key={id}>
                  <b>{name}</b>, {lastSync ? `synced ${counted(lastSync.users, 'user')}` : 'last used'} on{' '}
                  <Time at={lastSync?.at ?? lastUsedAt!} />
                </List.Item>
              ))}
            </List>
          </Notice>
        );
      }}
    </Loaded>
  );
}
