import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { isMailbox } from '../../../platform/text/mailbox.js';
import { send } from '../api/http.js';
import type { BulkResult } from '../api/types.js';
import { counted } from '../components/format.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { SkippingUsers } from '../users/selected-users.js';

interface Props {
  /** Ids or usernames. */
  users: string[];
  /** Names users who were left out before. */
  skipped?: ReactNode;
  close: () => void;
}

/** Mails an invitation to each of the users who can receive one. */
export function MailInvitationsForm({ users, skipped, close }: Props): ReactNode {
  return (
    <>
      {skipped}
      <SkippingUsers
        ids={users}
        mustSkip={({ active, email }) => !active || !isMailbox(email ?? '')}
        reason="Only active users with an email address can be invited by mail."
      >
        {(ids, notice) => <SendForm users={ids} skipped={notice} close={close} />}
      </SkippingUsers>
    </>
  );
}

function SendForm({ users, skipped, close }: Props): ReactNode {
  const path = `${useOrganizationPath()}/users/bulk`;
  const invitations = counted(users.length, 'invitation');
  const form = useApiForm({
    initialValues: {},
    submit: () => send<BulkResult>('POST', path, { action: 'invite', users, send: true }),
    done: `Sending ${invitations}. The Mail page shows any that fail.`,
    onSuccess: close,
  });
  return (
    <Form of={form} action={`Send ${invitations}`} onCancel={close}>
      <Text size="sm">
        Each of them gets a one-time link by mail, with which they can sign in here and manage their SSH keys.
        Their earlier links stop working. Accepting one replaces how its owner signs in, and revokes their API
        keys.
      </Text>
      {skipped}
    </Form>
  );
}
