import { Button } from '@mantine/core';
import { IconPencil, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link, useNavigate, useParams } from 'react-router';
import { useResource } from '../api/use-resource.js';
import { DialogButton } from '../components/dialog-button.js';
import { Loaded } from '../components/loaded.js';
import { Page } from '../components/page.js';
import { Section } from '../components/section.js';
import { RemovalButton } from '../consumers/removal.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { EnrolButton } from './enrol-machines.js';
import { EnrolmentTokens } from './enrolment-tokens.js';
import { MachineGroupForm } from './machine-group-form.js';
import { describeRules, type MachineGroupView } from './machine-groups.js';
import { MachineList } from './machine-list.js';
import { StateCounts, useMachineCounts } from './machine-state.js';
import { Sentences } from './sentences.js';

export function MachineGroupPage(): ReactNode {
  const base = useOrganizationPath();
  const path = `${base}/machine-groups/${encodeURIComponent(useParams().id!)}`;
  const counts = useMachineCounts().data;
  return (
    <Loaded query={useResource<MachineGroupView>(path)}>
      {(machineGroup) => (
        <Page
          title={machineGroup.name}
          description={<StateCounts counts={counts?.find((each) => each.machineGroup === machineGroup.id)} />}
          parent={{ to: `${base}/machines`, label: 'All machines' }}
          actions={<Actions machineGroup={machineGroup} path={path} />}
        >
          <Section title="Rules">
            <Sentences of={describeRules(machineGroup, false)} />
          </Section>
          <MachineList machineGroups={machineGroup.id} />
          <EnrolmentTokens path={`${path}/enrolment-tokens`} />
        </Page>
      )}
    </Loaded>
  );
}

function Actions({ machineGroup, path }: { machineGroup: MachineGroupView; path: string }): ReactNode {
  const base = useOrganizationPath();
  const navigate = useNavigate();
  return (
    <>
      <EnrolButton machineGroup={machineGroup} look="filled" />
      <Button component={Link} to={`${base}/access?machineGroup=${machineGroup.id}`} variant="default">
        Who can log in
      </Button>
      <DialogButton label="Edit" title="Edit machine group" icon={IconPencil} wide>
        {(close) => <MachineGroupForm machineGroup={machineGroup} close={close} />}
      </DialogButton>
      <RemovalButton
        label="Delete"
        title="Delete this machine group?"
        icon={IconTrash}
        request={{ method: 'DELETE', path }}
        done="Machine group deleted"
        leaves
        onSuccess={() => void navigate(`${base}/machines`, { replace: true })}
      >
        <b>{machineGroup.name}</b> is deleted with its enrolment tokens and the records of its machines. This
        cannot be undone.{' '}
        <b>The machines keep their last accounts, and stop getting changes and lock-outs.</b> To remove those
        accounts, run <code>rollcall-sync uninstall</code> on each machine.
      </RemovalButton>
    </>
  );
}
