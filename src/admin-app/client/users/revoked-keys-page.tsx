import { Text } from '@mantine/core';
import { IconArrowBackUp, IconKeyOff } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { RevokedKeyView } from '../../../users/ssh-keys/revoked-key.dto.js';
import { send } from '../api/http.js';
import type { Column } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { Page } from '../components/page.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { Time } from '../components/time.js';
import { WithDetails } from '../components/with-details.js';
import { sendAfterPreview } from '../consumers/send-after-preview.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { PublicKeyInput } from './public-key-input.js';
import { FINGERPRINT_COLUMN, WHAT_REVOKING_DOES } from './ssh-keys.js';

const COLUMNS: Column<RevokedKeyView>[] = [
  FINGERPRINT_COLUMN,
  { label: 'Taken from', cell: ({ owners }) => owners?.join(', ') || 'Nobody' },
  {
    label: 'Revoked',
    cell: ({ revokedAt, revokedBy }) => (
      <WithDetails details={[`by ${revokedBy}`]}>
        <Time at={revokedAt} />
      </WithDetails>
    ),
  },
];

export function RevokedKeysPage(): ReactNode {
  const path = `${useOrganizationPath()}/revoked-keys`;
  return (
    <Page
      title="Revoked keys"
      description="No user can have these SSH keys, and enrolled machines refuse them for every directory user."
      actions={
        <DialogButton label="Revoke a key" icon={IconKeyOff} look="filled" wide>
          {(close) => <RevokeForm path={path} close={close} />}
        </DialogButton>
      }
    >
      <Section>
        <PagedTable
          label="Revoked keys"
          path={path}
          columns={COLUMNS}
          empty="No key has been revoked."
          action={({ id, fingerprint }) => (
            <ConfirmButton
              label={`Lift the revocation of ${fingerprint}`}
              title="Lift this revocation?"
              icon={IconArrowBackUp}
              look="icon"
              run={() => send('DELETE', `${path}/${id}`)}
              done="Revocation lifted"
            >
              The key <b>{fingerprint}</b> can be added again. Nobody gets it back here, but a copy in a
              user's ~/.ssh/authorized_keys works again on machines that accept such keys.
            </ConfirmButton>
          )}
        />
      </Section>
    </Page>
  );
}

function RevokeForm({ path, close }: { path: string; close: () => void }): ReactNode {
  const form = useApiForm({
    initialValues: { key: '' },
    submit: (body) => sendAfterPreview({ method: 'POST', path, body }),
    done: 'Key revoked',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Revoke" danger onCancel={close}>
      <Text size="sm">The key {WHAT_REVOKING_DOES}</Text>
      <PublicKeyInput
        label="Public key or fingerprint"
        description="You can paste a whole line from sshd's log. A fingerprint must be that of a key that is stored here."
        placeholder="SHA256:…"
        rows={4}
        data-autofocus
        {...form.field('key')}
      />
    </Form>
  );
}
