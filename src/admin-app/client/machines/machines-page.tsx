import { IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { DialogButton } from '../components/dialog-button.js';
import { Loaded } from '../components/loaded.js';
import { Page } from '../components/page.js';
import { Section } from '../components/section.js';
import { EnrolButton, ServerAddressNotice } from './enrol-machines.js';
import { MachineGroupForm } from './machine-group-form.js';
import { MachineGroupTable } from './machine-group-table.js';
import { describeRules } from './machine-groups.js';
import { MachineList } from './machine-list.js';
import { StateCounts, useMachineCounts } from './machine-state.js';
import { Sentences } from './sentences.js';

export function MachinesPage(): ReactNode {
  const counts = useMachineCounts();
  return (
    <Page
      title="Machines"
      description="The Linux machines that take their accounts, SSH keys and sudo rules from this directory."
      actions={
        <DialogButton label="Create machine group" icon={IconPlus} look="filled" wide>
          {(close) => <MachineGroupForm close={close} />}
        </DialogButton>
      }
    >
      <ServerAddressNotice onlyIfRefused />
      <Section title="Machine groups" description="Each machine follows the rules of its machine group.">
        <MachineGroupTable
          columns={[
            { label: 'Rules', cell: (machineGroup) => <Sentences of={describeRules(machineGroup, true)} /> },
            {
              label: 'Machines',
              cell: ({ id }) => (
                <StateCounts counts={counts.data?.find((each) => each.machineGroup === id)} />
              ),
            },
          ]}
          action={(machineGroup) => <EnrolButton machineGroup={machineGroup} />}
          empty="No machine groups yet. Create one to say who may log in, and you get one line to paste on each machine."
        />
      </Section>
      <Loaded query={counts}>{(all) => all.length > 0 && <MachineList machineGroups={all} />}</Loaded>
    </Page>
  );
}
