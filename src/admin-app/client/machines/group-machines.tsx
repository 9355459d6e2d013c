import type { ComboboxItem } from '@mantine/core';
import { isNotEmpty } from '@mantine/form';
import { IconPlus, IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { GroupView } from '../api/types.js';
import { DialogButton } from '../components/dialog-button.js';
import { Section } from '../components/section.js';
import { RemovalButton } from '../consumers/removal.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { MachineGroupTable } from './machine-group-table.js';
import { describeSudoRight, type MachineGroupView, useHasMachineGroups } from './machine-groups.js';
import { NamedChoice } from './named-choice.js';
import { Sentences } from './sentences.js';

/** The part of a group's page that shows where the group gives login or sudo, and adds to that. */
export function GroupMachines({ group }: { group: GroupView }): ReactNode {
  const path = `${useOrganizationPath()}/groups/${group.id}/machine-groups`;
  if (!useHasMachineGroups()) return null;

  function describeRights({ login, sudo }: MachineGroupView): string[] {
    const rules = sudo.filter((rule) => rule.group === group.id);
    return [
      login.includes(group.id) ? 'Log in.' : 'Log in only if another group admits them.',
      ...rules.map((rule) => `With sudo, ${describeSudoRight(rule)}.`),
    ];
  }

  const removeButton = ({ id, name, login }: MachineGroupView): ReactNode =>
    login.includes(group.id) && (
      <RemovalButton
        label={`Remove login on ${name}`}
        title="Remove this login?"
        icon={IconX}
        look="icon"
        request={{ method: 'PATCH', path, body: { remove: [id] } }}
        done="Login removed"
      >
        The members of <b>{group.displayName}</b> can no longer log in to <b>{name}</b>, unless another group
        admits them.
      </RemovalButton>
    );
  return (
    <Section
      title="Machines"
      description="Where this group gives login or sudo."
      action={
        <DialogButton label="Allow login" title={`Let ${group.displayName} log in`} icon={IconPlus}>
          {(close) => <AllowLoginForm path={path} close={close} />}
        </DialogButton>
      }
    >
      <MachineGroupTable
        groupId={group.id}
        columns={[
          { label: 'Members may', cell: (machineGroup) => <Sentences of={describeRights(machineGroup)} /> },
        ]}
        action={removeButton}
        empty="This group gives no login on any enrolled machine."
      />
    </Section>
  );
}

function AllowLoginForm({ path, close }: { path: string; close: () => void }): ReactNode {
  const form = useApiForm({
    initialValues: { add: [] as ComboboxItem[] },
    validate: { add: isNotEmpty('Choose at least one machine group.') },
    submit: ({ add }) => send('PATCH', path, { add: add.map(({ value }) => value) }),
    done: 'Login allowed',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Allow" onCancel={close}>
      <NamedChoice
        path={`${useOrganizationPath()}/machine-groups`}
        label="Machine groups"
        description="Every active member can then log in to their machines."
        {...form.field('add')}
        value={form.values.add}
      />
    </Form>
  );
}
