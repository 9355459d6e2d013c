import { Text, Textarea } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ManagedMemberView } from '../../../groups/managers/managers.dto.js';
import type { GroupView, MembersChanged } from '../api/types.js';
import { counted } from '../components/format.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { changeMembers, describeAdded, describeUpdated } from '../groups/members.js';
import {
  chosenEnd,
  givenTerms,
  MEMBERSHIP_CHECKS,
  type MembershipValues,
  membershipValues,
} from '../groups/membership-values.js';
import { CappedEndFields } from './capped-end-fields.js';
import { useOwnOrganizationPath } from './paths.js';

export interface GroupFormProps {
  group: GroupView;
  close: () => void;
}

export function AddMembersForm({ group, close }: GroupFormProps): ReactNode {
  const base = useOwnOrganizationPath();
  const form = useApiForm({
    initialValues: { add: '', ...membershipValues() },
    validate: { add: (text) => (text.trim() ? null : 'Name at least one person.'), ...MEMBERSHIP_CHECKS },
    submit: (values) =>
      changeMembers(base, group.id, {
        add: values.add.split('\n').flatMap((line) => line.trim() || []),
        ...givenTerms(values),
      }),
    done: describeAdded,
    onSuccess: close,
  });
  return (
    <Form of={form} action="Add" onCancel={close}>
      <Textarea
        label="People"
        description="One on each line: a full name, a username or an email address."
        rows={4}
        autoCapitalize="none"
        data-autofocus
        {...form.field('add')}
      />
      <CappedEndFields of={form} maxDays={group.maxDays} />
      <TextField of={form} name="reason" label="Reason" placeholder="Optional" />
    </Form>
  );
}

export function MembershipForm({
  group,
  member,
  close,
}: GroupFormProps & { member: ManagedMemberView }): ReactNode {
  const base = useOwnOrganizationPath();
  const stored = member.membership;
  const form = useApiForm({
    initialValues: membershipValues(stored),
    validate: MEMBERSHIP_CHECKS,
    submit(values) {
      // An admin may have given a later end than a manager can, so an end is sent only if it was changed.
      const expires = chosenEnd(values);
      const terms = { ...(expires !== stored.expires && { expires }), reason: values.reason.trim() };
      return changeMembers(base, group.id, { add: [member.id], ...terms });
    },
    done: describeUpdated,
    onSuccess: close,
  });
  return (
    <Form of={form} action="Save" onCancel={close}>
      <CappedEndFields of={form} maxDays={group.maxDays} {...(!stored.expires && { noEndLabel: 'Never' })} />
      <TextField of={form} name="reason" label="Reason" placeholder="Optional" />
    </Form>
  );
}

function describeExtension(changed: MembersChanged): string {
  const sooner = changed.disabledSooner
    ? `. ${counted(changed.disabledSooner, 'account')} will end sooner, which only an admin can change`
    : '';
  return describeUpdated(changed) + sooner;
}

export function ExtendAllForm({ group, close }: GroupFormProps): ReactNode {
  const base = useOwnOrganizationPath();
  const form = useApiForm<MembershipValues, MembersChanged>({
    initialValues: { ...membershipValues(), ends: 'day' },
    validate: MEMBERSHIP_CHECKS,
    submit: (values) => changeMembers(base, group.id, { extend: 'ending', expires: chosenEnd(values) }),
    done: describeExtension,
    onSuccess: close,
  });
  return (
    <Form of={form} action="Extend" onCancel={close}>
      <Text size="sm">Every membership that would end sooner gets this end.</Text>
      <CappedEndFields of={form} maxDays={group.maxDays} mustEnd />
    </Form>
  );
}
