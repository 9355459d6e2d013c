import type { ReactNode } from 'react';
import type { ClusterView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { Section } from '../components/section.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { Admitted } from './admitted.js';
import { GroupChoice, LinuxRoute, NsscacheRoute } from './connect-cluster-routes.js';

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

interface Props {
  enabled: boolean;
  endpoint: string;
  lacksToken: boolean;
}

export function ConnectCluster({ enabled, endpoint, lacksToken }: Props): ReactNode {
  const [groups] = useUrlParameter('groups');
  const [sudoGroups] = useUrlParameter('sudoGroups');
  const cluster = useResource<ClusterView>(`${useOrganizationPath()}/cluster`, { groups, sudoGroups });
  const missing = [!enabled && 'switch SCIM on', lacksToken && 'create a token'].filter(Boolean);
  const route = { cluster: cluster.data, stale: cluster.isPlaceholderData };
  return (
    <Section
      title="Connect a cluster"
      description="Choose who may log in, then follow one of two routes: any Linux machine, or CoreWeave's nsscache."
    >
      {missing.length > 0 && (
        <Notice kind="warning">Before a cluster can sync, {missing.join(' and ')} above.</Notice>
      )}
      <AddressNotice endpoint={new URL(endpoint)} />
      <GroupChoice parameter="groups" label="Groups that may log in" none="Everyone" />
      <Loaded query={cluster}>{(view) => <Admitted cluster={view} />}</Loaded>
      <LinuxRoute {...route} />
      <NsscacheRoute {...route} />
    </Section>
  );
}

function AddressNotice({ endpoint }: { endpoint: URL }): ReactNode {
  if (LOOPBACK.test(endpoint.hostname)) {
    return (
      <Notice kind="info">
        This address works only on the server's own machine. For a cluster elsewhere, set <b>PUBLIC_URL</b> on
        the server to an https address that the cluster can reach.
      </Notice>
    );
  }
  return (
    endpoint.protocol === 'http:' && (
      <Notice kind="warning">
        Over plain http, anyone on the way could add accounts, so rollcall-sync refuses this address. Put the
        server behind https, and set <b>PUBLIC_URL</b>.
      </Notice>
    )
  );
}
