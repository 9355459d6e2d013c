import { Anchor, Code, Divider, Text, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { ClusterView } from '../api/types.js';
import { Copyable } from '../components/copyable.js';
import { counted } from '../components/format.js';
import { Notice } from '../components/notice.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { GroupChoice } from './group-choice.js';

interface Props {
  cluster: ClusterView | undefined;
  /** True while the instructions for a new choice are loading. */
  stale: boolean;
}

export function LinuxInstructions({ cluster, stale }: Props): ReactNode {
  return (
    <>
      <Divider />
      <Title order={3}>Any Linux machine</Title>
      <Notice kind="info">
        The usual way is to enrol it on the{' '}
        <Anchor
          component={Link}
          to={`${useOrganizationPath()}/machines`}
          inherit
          underline="always"
          c="inherit"
        >
          Machines page
        </Anchor>
        . Its rules are then kept here, changes reach it at once, and you can see its state and lock people
        out.
      </Notice>
      <Text size="sm">
        To use a SCIM token instead, paste these lines into a root shell, and paste the token when asked. They
        set up accounts, SSH keys, home directories and a sync every minute.{' '}
        <Code>rollcall-sync uninstall</Code> undoes it.
      </Text>
      <GroupChoice
        parameter="sudoGroups"
        label="Groups that may use sudo"
        description="Members who may log in can become root without a password."
        none="Nobody"
      />
      {cluster && <Copyable label="install commands" text={cluster.install} stale={stale} />}
    </>
  );
}

export function NsscacheInstructions({ cluster, stale }: Props): ReactNode {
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
