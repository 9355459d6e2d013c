import { Code } from '@mantine/core';
import { IconPlus, IconTrash } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { TokenView } from '../api/types.js';
import { type Column, DataTable } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { Loaded } from '../components/loaded.js';
import { NameCell } from '../components/name-cell.js';
import { Section } from '../components/section.js';
import { Time } from '../components/time.js';
import { Confirmation } from '../forms/confirmation.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { TokenExpiry } from './token-expiry.js';
import { TokenForm } from './token-form.js';

const COLUMNS: Column<TokenView>[] = [
  { label: 'Name', cell: ({ name }) => <NameCell name={name} /> },
  { label: 'Hint', short: true, cell: ({ keyHint }) => <Code>…{keyHint}</Code> },
  { label: 'Created', short: true, cell: ({ created }) => <Time at={created} to="day" /> },
  { label: 'Expires', short: true, cell: (token) => <TokenExpiry token={token} /> },
  {
    label: 'Last used',
    short: true,
    cell: ({ lastUsedAt }) => (lastUsedAt ? <Time at={lastUsedAt} /> : 'Not yet'),
  },
];

export function TokensSection({ tokens }: { tokens: UseQueryResult<TokenView[]> }): ReactNode {
  const path = `${useOrganizationPath()}/scim-tokens`;

  function deletion({ id, name }: TokenView): ReactNode {
    return (
      <DialogButton label={`Delete token ${name}`} title="Delete this token?" icon={IconTrash} look="icon">
        {(close) => (
          <Confirmation
            action="Delete"
            run={() => send('DELETE', `${path}/${id}`)}
            done="Token deleted"
            close={close}
          >
            Access ends at once for everything that uses <b>{name}</b>. This cannot be undone.
          </Confirmation>
        )}
      </DialogButton>
    );
  }

  const create = (
    <DialogButton label="Create SCIM token" icon={IconPlus} look="filled" wide>
      {(close) => <TokenForm path={path} close={close} />}
    </DialogButton>
  );
  return (
    <Section
      title="Bearer Tokens"
      description="Give each consumer its own, so that you can revoke one alone."
      action={create}
    >
      <Loaded query={tokens}>
        {(rows) => (
          <DataTable
            label="Tokens"
            rows={rows}
            columns={COLUMNS}
            rowKey={({ id }) => id}
            action={deletion}
            empty="No tokens yet."
          />
        )}
      </Loaded>
    </Section>
  );
}
