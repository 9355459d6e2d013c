import { Code, Divider, MultiSelect, Text, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ClusterView, GroupView } from '../api/types.js';
import { Copyable } from '../components/copyable.js';
import { counted } from '../components/format.js';
import { Notice } from '../components/notice.js';
import { useSuggestions } from '../components/use-suggestions.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

interface RouteProps {
  cluster: ClusterView | undefined;
  stale: boolean;
}

interface ChoiceProps {
  /** The URL parameter that holds the groups' POSIX names. */
  parameter: string;
  label: string;
  description?: string;
  /** What choosing no group means. */
  none: string;
}

export function GroupChoice({ parameter, none, ...labels }: ChoiceProps): ReactNode {
  const [groups, setGroups] = useUrlParameter(parameter);
  const suggestions = useSuggestions<GroupView>(`${useOrganizationPath()}/groups`, (group) => ({
    value: group.posix.name,
    label: group.displayName,
  }));
  return (
    <MultiSelect
      {...suggestions}
      {...labels}
      placeholder={groups ? 'Add a group' : none}
      value={groups ? groups.split(',') : []}
      onChange={(names) => setGroups(names.join(','))}
    />
  );
}

export function LinuxRoute({ cluster, stale }: RouteProps): ReactNode {
  return (
    <>
      <Divider />
      <Title order={3}>Any Linux machine</Title>
      <Text size="sm">
        Paste these lines into a root shell, and give a token when asked. They set up accounts, SSH keys, home
        directories and a sync every minute. <Code>rollcall-sync uninstall</Code> undoes it.
      </Text>
      <GroupChoice
        parameter="sudoGroups"
        label="Groups that may use sudo"
        description="Those of their members who may log in get root, without a password."
        none="Nobody"
      />
      {cluster && <Copyable label="install commands" text={cluster.install} stale={stale} />}
    </>
  );
}

export function NsscacheRoute({ cluster, stale }: RouteProps): ReactNode {
  if (!cluster) return null;
  return (
    <>
      <Divider />
      <Title order={3}>CoreWeave or nsscache</Title>
      {cluster.admitted === 0 && (
        <Notice kind="warning">nsscache refuses to sync until at least one person is admitted.</Notice>
      )}
      {cluster.escapedPaths > 0 && (
        <Notice kind="warning">
          For {counted(cluster.escapedPaths, 'person', 'people')}, the home or the shell is not ASCII, which
          nsscache cannot index. It gets such a path percent-encoded, as in <Code>/home/jos%C3%A9</Code>:
          change the path, or link that name to it on the cluster.
        </Notice>
      )}
      <Text size="sm">
        Save this as <Code>/etc/nsscache.conf</Code>, create <Code>/var/lib/nsscache</Code>, put a token in
        the environment variable <Code>NSSCACHE_SCIM_AUTH_TOKEN</Code>, and run{' '}
        <Code>nsscache update --full</Code> as root every minute. Add <Code>cache</Code> to passwd, group and
        shadow in <Code>/etc/nsswitch.conf</Code>.
      </Text>
      <Copyable label="nsscache.conf" text={cluster.nsscacheConf} stale={stale} />
      <Text size="sm">
        Then run these lines and reload sshd. Do not use nsscache's sample key command: it lets one user's key
        log in as another.
      </Text>
      <Copyable label="sshd commands" text={cluster.nsscacheKeys} stale={stale} />
      <Text size="sm">To try a token first:</Text>
      <Copyable label="curl command" text={cluster.curl} stale={stale} wrap />
    </>
  );
}
