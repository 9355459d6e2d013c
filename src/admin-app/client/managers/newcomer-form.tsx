import { Checkbox, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { NewcomerView } from '../../../groups/managers/managers.dto.js';
import { send } from '../api/http.js';
import { ShownOnce } from '../components/shown-once.js';
import { Time } from '../components/time.js';
import { FieldGrid, TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import {
  givenTerms,
  MEMBERSHIP_CHECKS,
  type MembershipValues,
  membershipValues,
} from '../groups/membership-values.js';
import { useMailEnabled } from '../mail/use-mail-enabled.js';
import { CappedEndFields } from './capped-end-fields.js';
import type { GroupFormProps } from './member-forms.js';
import { useGroupPath } from './paths.js';

export function NewcomerForm({ group: { maxDays }, close }: GroupFormProps): ReactNode {
  const path = `${useGroupPath()}/newcomers`;
  const canMail = useMailEnabled();
  const terms: MembershipValues = { ...membershipValues(), ends: maxDays ? 'never' : 'day' };
  const form = useApiForm({
    initialValues: { email: '', givenName: '', familyName: '', byMail: true, ...terms },
    validate: MEMBERSHIP_CHECKS,
    submit: (values) =>
      send<NewcomerView>('POST', path, {
        email: values.email.trim(),
        givenName: values.givenName.trim(),
        familyName: values.familyName.trim(),
        send: canMail && values.byMail,
        ...givenTerms(values),
      }),
  });
  const isMailed = canMail && form.values.byMail;
  if (form.answer) {
    const { url, expiration, member } = form.answer;
    return (
      <ShownOnce label="Link" secret={url} close={close}>
        {isMailed && 'The invitation is on its way. You need this link only if it does not arrive. '}
        Send this link to {member.displayName} alone: whoever opens it can sign in as them. It works once,
        until <Time at={expiration} />, and only an admin can make another.
      </ShownOnce>
    );
  }
  return (
    <Form of={form} action={isMailed ? 'Send invitation' : 'Create link'} onCancel={close}>
      <Text size="sm">
        This is for someone who has no account yet. Their account belongs to this group only, and ends with
        the membership.
      </Text>
      <TextField of={form} name="email" label="Email" kind="email" first />
      <FieldGrid columns={2}>
        <TextField of={form} name="givenName" label="Given name" />
        <TextField of={form} name="familyName" label="Family name" />
      </FieldGrid>
      <CappedEndFields of={form} maxDays={maxDays} mustEnd={!maxDays} />
      <TextField of={form} name="reason" label="Reason" placeholder="Optional" />
      {canMail && (
        <Checkbox label="Send the invitation by mail" {...form.field('byMail', { type: 'checkbox' })} />
      )}
    </Form>
  );
}
