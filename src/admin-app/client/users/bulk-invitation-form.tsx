import { Button, Group, Stack, Text } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { useParams } from 'react-router';
import { csvFile } from '../../../platform/text/csv.js';
import { send } from '../api/http.js';
import type { BulkResult } from '../api/types.js';
import { counted } from '../components/format.js';
import { useKeepDialogOpen } from '../components/keep-dialog-open.js';
import { Notice } from '../components/notice.js';
import { saveFile } from '../components/save-file.js';
import { Time } from '../components/time.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { MailInvitationsForm } from '../mail/mail-invitations-form.js';
import { useMailEnabled } from '../mail/use-mail-enabled.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

type Invitation = NonNullable<BulkResult['invitations']>[number];

const COLUMNS = ['userName', 'displayName', 'email', 'url', 'expiration'] as const;

function csvOf(invitations: Invitation[]): Blob {
  const rows = invitations.map((invitation) => COLUMNS.map((column) => invitation[column]));
  return new Blob([csvFile([COLUMNS, ...rows])], { type: 'text/csv' });
}

interface Props {
  ids: string[];
  /** Names the selected users who are left out. */
  skipped: ReactNode;
  close: () => void;
}

export function BulkInvitationForm(props: Props): ReactNode {
  const [wantsLinks, setWantsLinks] = useState(false);
  if (!useMailEnabled() || wantsLinks) return <LinksForm {...props} />;
  return (
    <Stack>
      <MailInvitationsForm users={props.ids} skipped={props.skipped} close={props.close} />
      <Button variant="subtle" onClick={() => setWantsLinks(true)}>
        Download the links instead
      </Button>
    </Stack>
  );
}

function LinksForm({ ids, skipped, close }: Props): ReactNode {
  const path = `${useOrganizationPath()}/users/bulk`;
  const form = useApiForm({
    initialValues: {},
    submit: () => send<BulkResult>('POST', path, { action: 'invite', users: ids }),
  });
  if (form.answer) return <Links invitations={form.answer.invitations!} close={close} />;
  const action = skipped ? `Skip them and invite ${counted(ids.length, 'user')}` : 'Create links';
  return (
    <Form of={form} action={action} onCancel={close}>
      <Text size="sm">
        You get a CSV file with a one-time link for each of them, to send by mail merge. A link lets its owner
        set a password, or replace one, and then sign in here to manage their SSH keys. Their earlier links
        stop working. Accepting one replaces its owner’s password and linked accounts, and revokes their API
        keys.
      </Text>
      {skipped}
    </Form>
  );
}

function Links({ invitations, close }: { invitations: Invitation[]; close: () => void }): ReactNode {
  const { organization } = useParams();
  const [saved, setSaved] = useState(false);
  useKeepDialogOpen(!saved);
  function save(): void {
    saveFile(`${organization}-invitations.csv`, csvOf(invitations));
    setSaved(true);
  }
  return (
    <Stack>
      <Notice kind="warning">
        Download the {counted(invitations.length, 'link')} now: this is the only chance. Whoever opens a link
        can sign in as its owner. Each works once, until <Time at={invitations[0]!.expiration} />.
      </Notice>
      <Group justify="end" gap="sm" mt="xs">
        {saved && (
          <Button variant="default" onClick={close}>
            Done
          </Button>
        )}
        <Button leftSection={<IconDownload size={16} />} autoFocus onClick={save}>
          Download CSV
        </Button>
      </Group>
    </Stack>
  );
}
