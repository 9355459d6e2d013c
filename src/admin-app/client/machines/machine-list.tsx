import { IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { MachineCountsView, MachineView } from '../../../machines/status/machine.dto.js';
import { send } from '../api/http.js';
import type { Column } from '../components/data-table.js';
import { counted } from '../components/format.js';
import { NameCell } from '../components/name-cell.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { Time } from '../components/time.js';
import { UrlSelect } from '../components/url-select.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { WithDetails } from '../components/with-details.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { REFRESH_MS } from './machine-groups.js';
import { STATE_NAMES, StateBadge, STATES } from './machine-state.js';
import { Sentences } from './sentences.js';

const COLUMNS: Column<MachineView>[] = [
  {
    label: 'Machine',
    cell: ({ hostname, machineGroupName, address }) => (
      <NameCell name={hostname} detail={`${machineGroupName} · ${address}`} />
    ),
  },
  { label: 'State', short: true, cell: ({ state }) => <StateBadge state={state} /> },
  {
    label: 'Last seen',
    short: true,
    cell: ({ lastSeenAt, users, version }) => (
      <WithDetails details={[counted(users, 'user') + (version ? ` · version ${version}` : '')]}>
        <Time at={lastSeenAt} />
      </WithDetails>
    ),
  },
  {
    label: 'Problems',
    needed: ({ problems }) => problems.length > 0,
    cell: ({ problems }) => <Sentences of={problems} max={2} />,
  },
];

const STATE_OPTIONS = STATE_NAMES.map((value) => ({
  value,
  label: `${STATES[value].label}: ${STATES[value].meaning}`,
}));

/** Lists the machines of one machine group, or lets the admin choose among several. */
export function MachineList({ machineGroups }: { machineGroups: string | MachineCountsView[] }): ReactNode {
  const path = `${useOrganizationPath()}/machines`;
  const [state] = useUrlParameter('state');
  const [chosenGroup] = useUrlParameter('machineGroup');
  const isOneGroup = typeof machineGroups === 'string';
  return (
    <Section
      title="Enrolled machines"
      description="Those that need attention come first. The list refreshes by itself."
    >
      <PagedTable
        label="Machines"
        path={isOneGroup ? `${path}?machineGroup=${machineGroups}` : path}
        filters={isOneGroup ? { state } : { state, machineGroup: chosenGroup }}
        refreshMs={REFRESH_MS}
        columns={COLUMNS}
        empty='No machines yet. Choose "Enrol machines" to get the line to paste.'
        controls={
          <>
            <UrlSelect parameter="state" label="State" unset="Any state" options={STATE_OPTIONS} />
            {!isOneGroup && (
              <UrlSelect
                parameter="machineGroup"
                label="Machine group"
                unset="Any machine group"
                options={machineGroups.map((each) => ({
                  value: each.machineGroup,
                  label: each.machineGroupName,
                }))}
              />
            )}
          </>
        }
        action={({ id, hostname }) => (
          <ConfirmButton
            label={`Delete machine ${hostname}`}
            title="Delete this machine?"
            icon={IconTrash}
            look="icon"
            run={() => send('DELETE', `${path}/${id}`)}
            done="Machine deleted"
          >
            The credential of <b>{hostname}</b> stops working at once. The machine keeps its last accounts,
            and gets no more changes or lock-outs. To remove those accounts, run{' '}
            <code>rollcall-sync uninstall</code> on it.
          </ConfirmButton>
        )}
      />
    </Section>
  );
}
