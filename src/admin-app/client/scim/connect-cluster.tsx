import { Code, MultiSelect, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ClusterView, GroupView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { Copyable } from '../components/copyable.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { Section } from '../components/section.js';
import { useSuggestions } from '../components/use-suggestions.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { Admitted } from './admitted.js';

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

interface Props {
  enabled: boolean;
  endpoint: string;
  lacksToken: boolean;
}

export function ConnectCluster({ enabled, endpoint, lacksToken }: Props): ReactNode {
  const base = useOrganizationPath();
  const [groups, setGroups] = useUrlParameter('groups');
  const cluster = useResource<ClusterView>(`${base}/cluster`, { groups });
  const suggestions = useSuggestions<GroupView>(`${base}/groups`, ({ displayName, posix }) => ({
    value: posix.name,
    label: displayName,
  }));
  const missing = [!enabled && 'switch SCIM on', lacksToken && 'create a token'].filter(Boolean);
  const stale = cluster.isPlaceholderData;
  return (
    <Section
      title="Connect a cluster"
      description="Choose who may log in, then copy the configuration for CoreWeave's nsscache."
    >
      <MultiSelect
        {...suggestions}
        label="Groups that may log in"
        placeholder={groups ? 'Add a group' : 'Everyone'}
        value={groups ? groups.split(',') : []}
        onChange={(names) => setGroups(names.join(','))}
      />
      <Loaded query={cluster}>
        {(view) => (
          <>
            <Admitted cluster={view} />
            <Copyable label="nsscache.conf" text={view.nsscacheConf} stale={stale} />
            <Text size="sm">
              Save it as <Code>/etc/nsscache.conf</Code>, put a token in the environment variable{' '}
              <Code>NSSCACHE_SCIM_AUTH_TOKEN</Code>, and run <Code>nsscache update --full</Code> as root. To
              try the connection first, use the line below.
            </Text>
            <Copyable label="curl command" text={view.curl} stale={stale} wrap />
          </>
        )}
      </Loaded>
      {missing.length > 0 && (
        <Notice kind="warning">Before a cluster can sync, {missing.join(' and ')} above.</Notice>
      )}
      {LOOPBACK.test(new URL(endpoint).hostname) && (
        <Notice kind="info">
          This address works only on the server's own machine. For a cluster elsewhere, set <b>PUBLIC_URL</b>{' '}
          on the server to an address that the cluster can reach.
        </Notice>
      )}
    </Section>
  );
}
