import { Checkbox, Group } from '@mantine/core';
import { IconAdjustments, IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { ManagersView, PersonView } from '../../../groups/managers/managers.dto.js';
import { send } from '../api/http.js';
import type { GroupView, UserView } from '../api/types.js';
import { notifyOfError, useChange } from '../api/use-change.js';
import { useResource } from '../api/use-resource.js';
import { type Column, DataTable } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { Facts } from '../components/facts.js';
import { counted } from '../components/format.js';
import { Loaded } from '../components/loaded.js';
import { NameCell } from '../components/name-cell.js';
import { Notice } from '../components/notice.js';
import { Picker } from '../components/picker.js';
import { Section } from '../components/section.js';
import { wholeNumber } from '../forms/api-values.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { nameAndUsername } from '../users/match-users.js';
import { useGroupPath } from './paths.js';
import { describeReview, ReviewButton } from './review-page.js';

/** The part of an admin's group page that names its managers, and sets what they and requests may do. */
export function ManagersSection({ group }: { group: GroupView }): ReactNode {
  const actions = (
    <Group gap="xs">
      <DialogButton label="Change rules" title="Rules for managers and requests" icon={IconAdjustments}>
        {(close) => <SettingsForm group={group} close={close} />}
      </DialogButton>
      <ReviewButton group={group} />
    </Group>
  );
  return (
    <Section
      title="Managers and requests"
      description="A manager adds and removes this group's members, and decides on requests to join it."
      action={actions}
    >
      <Loaded query={useResource<ManagersView>(`${useGroupPath()}/managers`)}>
        {(managers) => <Managers managers={managers} />}
      </Loaded>
      <Facts
        of={{
          Requests: group.requestable ? 'Users can ask to join' : 'Off',
          'Longest grant': group.maxDays ? counted(group.maxDays, 'day') : 'No limit',
          Newcomers: group.managersMayInvite ? 'Managers can invite them' : 'Only admins create accounts',
          'Last review': describeReview(group),
        }}
      />
    </Section>
  );
}

function Managers({ managers: { items, warning } }: { managers: ManagersView }): ReactNode {
  const base = useOrganizationPath();
  const path = `${useGroupPath()}/managers`;
  const add = useChange(({ id }: UserView) => send('PUT', `${path}/${id}`), {
    done: 'Manager added',
    onError: notifyOfError,
  });
  const columns: Column<PersonView>[] = [
    {
      label: 'Manager',
      cell: (user) => (
        <NameCell name={user.displayName} detail={user.userName} to={`${base}/users/${user.id}`} />
      ),
    },
    {
      label: 'Account',
      short: true,
      cell: ({ active }) => !active && 'Disabled',
      needed: ({ active }) => !active,
    },
  ];
  const removeButton = ({ id, userName }: PersonView): ReactNode => (
    <ConfirmButton
      label={`Remove manager ${userName}`}
      title="Remove this manager?"
      icon={IconX}
      look="icon"
      run={() => send('DELETE', `${path}/${id}`)}
      done="Manager removed"
    >
      <b>{userName}</b> can no longer change this group. The members whom they added stay.
    </ConfirmButton>
  );
  return (
    <>
      {warning && <Notice kind="warning">{warning}</Notice>}
      <Group>
        <Picker<UserView>
          label="Name a manager"
          path={`${base}/users`}
          describe={nameAndUsername}
          names={({ userName, displayName, email, posix }) => [userName, displayName, email, posix.username]}
          onPick={add.mutate}
        />
      </Group>
      {items.length > 0 && (
        <DataTable label="Managers" rows={items} columns={columns} action={removeButton} empty="" />
      )}
    </>
  );
}

function SettingsForm({ group, close }: { group: GroupView; close: () => void }): ReactNode {
  const path = useGroupPath();
  const { requestable, managersMayInvite } = group;
  const form = useApiForm({
    initialValues: { requestable, managersMayInvite, maxDays: String(group.maxDays ?? '') },
    submit: ({ maxDays, ...switches }) =>
      send('PATCH', path, { ...switches, maxDays: maxDays.trim() ? wholeNumber(maxDays.trim()) : null }),
    done: 'Rules saved',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Save" onCancel={close}>
      <Checkbox
        label="Users can ask to join"
        description="Every user then sees this group's name. Turning it off closes the open requests."
        {...form.field('requestable', { type: 'checkbox' })}
      />
      <Checkbox
        label="Managers can invite newcomers"
        description="They can then create accounts, each with an end date, as members of this group only."
        {...form.field('managersMayInvite', { type: 'checkbox' })}
      />
      <TextField
        of={form}
        name="maxDays"
        label="Longest grant"
        kind="number"
        unit="days"
        description="The longest membership that a manager or a request can give. Leave it blank for no limit."
      />
    </Form>
  );
}
