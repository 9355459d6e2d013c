import { Anchor, Group, Text } from '@mantine/core';
import { IconMail } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { ImportReport } from '../../../transfer/import-report.js';
import { DialogButton } from '../components/dialog-button.js';
import { counted } from '../components/format.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { MailInvitationsForm } from './mail-invitations-form.js';
import { useMailEnabled } from './use-mail-enabled.js';

/** The last step of an import. */
export function InviteImportedUsers({ report }: { report: ImportReport }): ReactNode {
  const base = useOrganizationPath();
  const { created } = report.users;
  if (!useMailEnabled() || created === 0) return null;
  const names = report.changes.flatMap(({ kind, action, name }) =>
    kind === 'user' && action === 'create' ? name : [],
  );
  // The report of a large import does not list everyone.
  if (names.length < created) {
    return (
      <Text size="sm">
        To invite the new users by mail, select them among the{' '}
        <Anchor component={Link} to={`${base}/users?invitation=none`} inherit underline="always">
          users who have no invitation
        </Anchor>
        .
      </Text>
    );
  }
  return (
    <Group>
      <DialogButton label={`Invite ${counted(created, 'new user')} by mail`} icon={IconMail} look="filled">
        {(close) => <MailInvitationsForm users={names} close={close} />}
      </DialogButton>
    </Group>
  );
}
