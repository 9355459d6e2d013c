import { Code, Group } from '@mantine/core';
import { IconLink, IconUnlink } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { SsoLinkView } from '../../../sessions/oidc/links/sso-link.dto.js';
import type { OwnPasskeysView } from '../../../sessions/passkeys/passkey.dto.js';
import { send } from '../api/http.js';
import type { UserView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { type Column, DataTable } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { Section } from '../components/section.js';
import { Time } from '../components/time.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { Hint } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { organizationPath, useOrganizationPath } from '../organizations/organization-path.js';
import { OWN_PASSKEYS } from '../session/passkeys/passkey-forms.js';
import { useProof } from '../session/passkeys/use-proof.js';
import { goToProvider, useSsoOptions } from './use-sso.js';

const TITLE = 'Single sign-on';
const COLUMNS: Column<SsoLinkView>[] = [
  { label: 'Provider', cell: ({ provider }) => provider },
  { label: 'Subject', cell: ({ subject }) => <Code>{subject}</Code> },
  { label: 'Last sign-in', short: true, cell: ({ lastUsedAt }) => <Time at={lastUsedAt} /> },
];
const TABLE = { label: 'Linked accounts', columns: COLUMNS, empty: 'No account is linked yet.' };

/** Lets an admin see and remove a user's linked accounts. It shows nothing if the user has none. */
export function UserSsoLinks({ user }: { user: UserView }): ReactNode {
  const path = `${useOrganizationPath()}/users/${user.id}/sso-links`;
  const links = useResource<SsoLinkView[]>(path).data;
  if (!links?.length) return null;
  const unlink = ({ id, provider }: SsoLinkView): ReactNode => (
    <ConfirmButton
      label={`Unlink ${provider}`}
      title="Unlink this account?"
      icon={IconUnlink}
      look="icon"
      run={() => send('DELETE', `${path}/${id}`)}
      done="Account unlinked"
    >
      This ends the sessions of <b>{user.userName}</b>, and removes the API keys and passkeys that they made
      after single sign-on. They are linked again if they sign in with a verified email address. To keep them
      out, disable them instead.
    </ConfirmButton>
  );
  return (
    <Section title={TITLE}>
      <DataTable {...TABLE} rows={links} action={unlink} />
    </Section>
  );
}

/** The signed-in user's own linked accounts, on their profile. It shows nothing if the organization has no provider. */
export function SsoLinks({ organization, userId }: { organization: string; userId: string }): ReactNode {
  const methods = useSsoOptions(organization).data?.methods ?? [];
  const links = useResource<SsoLinkView[]>(
    `${organizationPath(organization)}/users/${userId}/sso-links`,
  ).data;
  const own = useResource<OwnPasskeysView>(OWN_PASSKEYS).data;
  if (methods.length === 0 || !links || !own) return null;
  const unlinked = methods.filter(
    ({ displayName }) => !links.some(({ provider }) => provider === displayName),
  );
  const buttons = unlinked.map(({ id, displayName }) => (
    <DialogButton key={id} label={`Link ${displayName}`} icon={IconLink}>
      {(close) => <LinkForm methodId={id} own={own} close={close} />}
    </DialogButton>
  ));
  return (
    <Section
      title={TITLE}
      description="A linked account signs you in here without a password."
      action={<Group gap="xs">{buttons}</Group>}
    >
      <DataTable {...TABLE} rows={links} />
    </Section>
  );
}

interface LinkFormProps {
  methodId: string;
  own: OwnPasskeysView;
  close: () => void;
}

function LinkForm({ methodId, own, close }: LinkFormProps): ReactNode {
  const proof = useProof(own);
  const form = useApiForm({
    initialValues: { password: '', code: '' },
    submit: async (values) => goToProvider('link', methodId, await proof.collect(values)),
    leaves: true,
  });
  return (
    <Form of={form} action="Continue" disabled={!proof.ready} onCancel={close}>
      <Hint>The account that you sign in with at the provider will be linked to your Rollcall account.</Hint>
      {proof.fields(form)}
    </Form>
  );
}
