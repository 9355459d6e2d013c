import { Text, Textarea } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ManagedMemberView, NewcomerView } from '../../../groups/managers/managers.dto.js';
import { send } from '../api/http.js';
import type { GroupView, MembersChanged } from '../api/types.js';
import { counted } from '../components/format.js';
import { ShownOnce } from '../components/shown-once.js';
import { Time } from '../components/time.js';
import { FieldGrid, TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { expiresOn } from '../users/days.js';
import { LastDayField } from './last-day-field.js';
import { useGroupPath } from './paths.js';

interface Props {
  group: GroupView;
  close: () => void;
}

function describeChange({ added, updated = 0, disabledSooner = 0 }: MembersChanged): string {
  const parts = [
    added > 0 && `${counted(added, 'member')} added`,
    updated > 0 && `${counted(updated, 'membership')} changed`,
    disabledSooner > 0 &&
      `${counted(disabledSooner, 'account')} will end sooner unless an admin extends them`,
  ];
  return parts.filter(Boolean).join(', ') || 'Nothing was changed';
}

export function AddMembersForm({ group, close }: Props): ReactNode {
  const path = `${useGroupPath()}/members`;
  const form = useApiForm({
    initialValues: { add: '', expires: '', reason: '' },
    validate: { add: (text) => (text.trim() ? null : 'Name at least one person.') },
    submit: ({ add, expires, reason }) =>
      send<MembersChanged>('PATCH', path, {
        add: add.split('\n').flatMap((line) => line.trim() || []),
        expires: expiresOn(expires) ?? undefined,
        reason: reason.trim() || undefined,
      }),
    done: describeChange,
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
      <LastDayField of={form} maxDays={group.maxDays} />
      <TextField of={form} name="reason" label="Reason" />
    </Form>
  );
}

export function MemberEndForm({ group, member, close }: Props & { member: ManagedMemberView }): ReactNode {
  const path = `${useGroupPath()}/members/${member.id}`;
  const form = useApiForm({
    initialValues: { expires: '' },
    submit: ({ expires }) => send('PUT', path, { expires: expiresOn(expires) }),
    done: 'Last day saved',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Save" onCancel={close}>
      <LastDayField of={form} maxDays={group.maxDays} />
    </Form>
  );
}

export function ExtendAllForm({ group, close }: Props): ReactNode {
  const path = `${useGroupPath()}/members`;
  const form = useApiForm({
    initialValues: { expires: '' },
    validate: { expires: (day) => (day ? null : 'Choose a day.') },
    submit: ({ expires }) =>
      send<MembersChanged>('PATCH', path, { extend: 'ending', expires: expiresOn(expires) }),
    done: describeChange,
    onSuccess: close,
  });
  return (
    <Form of={form} action="Extend" onCancel={close}>
      <LastDayField
        of={form}
        maxDays={group.maxDays}
        blank="Every membership that ends sooner gets this day."
      />
    </Form>
  );
}

export function NewcomerForm({ group, close }: Props): ReactNode {
  const path = `${useGroupPath()}/newcomers`;
  const form = useApiForm({
    initialValues: { email: '', givenName: '', familyName: '', expires: '', reason: '' },
    submit: ({ email, givenName, familyName, expires, reason }) =>
      send<NewcomerView>('POST', path, {
        email: email.trim(),
        givenName: givenName.trim(),
        familyName: familyName.trim(),
        expires: expiresOn(expires),
        reason: reason.trim(),
      }),
  });
  if (form.answer) {
    const { url, expiration, member } = form.answer;
    return (
      <ShownOnce label="Link" secret={url} close={close}>
        Send this link to {member.displayName} alone: whoever opens it can sign in as them. It works once,
        until <Time at={expiration} />, and only an admin can make another.
      </ShownOnce>
    );
  }
  return (
    <Form of={form} action="Create link" onCancel={close}>
      <Text size="sm">
        This is for someone who has no account yet. Their account belongs to this group only, and ends on the
        last day.
      </Text>
      <TextField of={form} name="email" label="Email" kind="email" first />
      <FieldGrid columns={2}>
        <TextField of={form} name="givenName" label="Given name" />
        <TextField of={form} name="familyName" label="Family name" />
      </FieldGrid>
      <LastDayField of={form} maxDays={group.maxDays} blank={group.maxDays ? undefined : 'It is required.'} />
      <TextField of={form} name="reason" label="Reason" />
    </Form>
  );
}
