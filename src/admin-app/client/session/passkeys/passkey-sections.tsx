import { Group } from '@mantine/core';
import { IconFingerprint, IconPencil, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { OwnPasskeysView, PasskeyView } from '../../../../sessions/passkeys/passkey.dto.js';
import { send } from '../../api/http.js';
import type { UserView } from '../../api/types.js';
import { useResource } from '../../api/use-resource.js';
import { type Column, DataTable } from '../../components/data-table.js';
import { DialogButton } from '../../components/dialog-button.js';
import { NameCell } from '../../components/name-cell.js';
import { Section } from '../../components/section.js';
import { Time } from '../../components/time.js';
import { ConfirmButton } from '../../forms/confirm-button.js';
import { useOrganizationPath } from '../../organizations/organization-path.js';
import { useSession } from '../session.js';
import { AddPasskeyForm, RemovePasskeyForm, RenamePasskeyForm } from './passkey-forms.js';
import { whyNoPasskeys } from './webauthn.js';

const TITLE = 'Passkeys';
const COLUMNS: Column<PasskeyView>[] = [
  {
    label: 'Name',
    cell: ({ name, host }) => (
      <NameCell
        name={name}
        detail={host === window.location.hostname ? undefined : `Works only at ${host}`}
      />
    ),
  },
  { label: 'Added', short: true, cell: ({ created }) => <Time at={created} to="day" /> },
  {
    label: 'Last used',
    short: true,
    cell: ({ lastUsedAt }) => (lastUsedAt ? <Time at={lastUsedAt} /> : 'Not yet'),
  },
];
const TABLE = { label: TITLE, columns: COLUMNS, empty: null };

/** The signed-in person's passkeys, on their profile. */
export function OwnPasskeys({ own }: { own: OwnPasskeysView }): ReactNode {
  const { passkeys, allowed } = own;
  if (!allowed && passkeys.length === 0) return null;
  const obstacle = allowed
    ? whyNoPasskeys()
    : 'Your organization allows only single sign-on, so these do not work.';
  const add = (
    <DialogButton label="Add passkey" icon={IconFingerprint}>
      {(close) => <AddPasskeyForm own={own} close={close} />}
    </DialogButton>
  );
  const actions = (passkey: PasskeyView): ReactNode => (
    <Group gap={4} justify="end" wrap="nowrap">
      <DialogButton
        label={`Rename passkey ${passkey.name}`}
        title="Rename passkey"
        icon={IconPencil}
        look="icon"
      >
        {(close) => <RenamePasskeyForm passkey={passkey} close={close} />}
      </DialogButton>
      <DialogButton
        label={`Remove passkey ${passkey.name}`}
        title="Remove this passkey?"
        icon={IconTrash}
        look="icon"
      >
        {(close) => <RemovePasskeyForm own={own} passkey={passkey} close={close} />}
      </DialogButton>
    </Group>
  );
  return (
    <Section
      title={TITLE}
      description={
        obstacle ??
        "A passkey signs you in with your device's PIN, fingerprint or face, and cannot be phished."
      }
      action={!obstacle && add}
    >
      {passkeys.length > 0 && <DataTable {...TABLE} rows={passkeys} action={actions} />}
    </Section>
  );
}

/** Lets an admin see a user's passkeys, and remove a lost one. It shows nothing if the user has none. */
export function UserPasskeys({ user }: { user: UserView }): ReactNode {
  const path = `${useOrganizationPath()}/users/${user.id}/passkeys`;
  const passkeys = useResource<PasskeyView[]>(path).data;
  const mayRemove = useSession().role === 'platform-admin' || user.role === 'member';
  if (!passkeys?.length) return null;
  const remove = ({ id, name }: PasskeyView): ReactNode => (
    <ConfirmButton
      label={`Remove passkey ${name}`}
      title="Remove this passkey?"
      icon={IconTrash}
      look="icon"
      run={() => send('DELETE', `${path}/${id}`)}
      done="Passkey removed"
    >
      This ends the sessions of <b>{user.userName}</b>, and revokes the API keys that they made after signing
      in with a passkey. If they have no other way to sign in, give them a new invitation link. Make sure that
      the request really comes from them.
    </ConfirmButton>
  );
  return (
    <Section title={TITLE}>
      <DataTable {...TABLE} rows={passkeys} action={mayRemove ? remove : undefined} />
    </Section>
  );
}
