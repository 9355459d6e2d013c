import { NativeSelect, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ClusterView, TokenView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { Section } from '../components/section.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { AddressNotice } from '../consumers/address-notice.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { AdmittedUsers } from './admitted-users.js';
import { GroupChoice } from './group-choice.js';
import { LinuxInstructions, NsscacheInstructions } from './setup-instructions.js';
import { describeLimit } from './token-limit.js';

interface Props {
  enabled: boolean;
  endpoint: string;
  /** The tokens that have not expired, oldest first. */
  tokens: TokenView[];
}

export function ConnectCluster({ enabled, endpoint, tokens }: Props): ReactNode {
  const [groups] = useUrlParameter('groups');
  const [sudoGroups] = useUrlParameter('sudoGroups');
  const [tokenId, setTokenId] = useUrlParameter('token');
  // An admin usually creates a token just before connecting a cluster with it.
  const token = tokens.find(({ id }) => id === tokenId) ?? tokens.at(-1);
  const limitedToken = token?.groups && token;
  const cluster = useResource<ClusterView>(`${useOrganizationPath()}/cluster`, {
    groups,
    sudoGroups,
    tokenId: limitedToken?.id,
  });
  const missing = [!enabled && 'switch SCIM on', !token && 'create a token'].filter(Boolean);
  const instructions = { cluster: cluster.data, stale: cluster.isPlaceholderData };
  return (
    <Section
      title="Connect a cluster"
      description="Choose who may log in, then follow the instructions for a Linux machine or for CoreWeave's nsscache."
    >
      {missing.length > 0 && (
        <Notice kind="warning">Before a cluster can sync, {missing.join(' and ')} above.</Notice>
      )}
      <AddressNotice address={new URL(endpoint)} />
      {tokens.some((each) => each.groups) && (
        <NativeSelect
          label="Token that the cluster will use"
          description={token && (describeLimit(token) ?? 'Sees everyone')}
          data={tokens.map(({ id, name }) => ({ value: id, label: name }))}
          value={token?.id}
          onChange={({ target }) => setTokenId(target.value)}
        />
      )}
      <GroupChoice
        parameter="groups"
        label="Groups that may log in"
        none={limitedToken ? 'Everyone whom the token sees' : 'Everyone'}
      />
      {/* While a new choice loads, the previous count must not be shown as if it belonged to that choice. */}
      <Stack aria-busy={instructions.stale} style={{ visibility: instructions.stale ? 'hidden' : undefined }}>
        <Loaded query={cluster}>
          {(view) => <AdmittedUsers cluster={view} limitedToken={limitedToken} />}
        </Loaded>
      </Stack>
      <LinuxInstructions {...instructions} />
      <NsscacheInstructions {...instructions} />
    </Section>
  );
}
