import { Code } from '@mantine/core';
import { IconPlus, IconTrash } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { TokenView } from '../api/types.js';
import type { Column } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { LoadedTable } from '../components/loaded-table.js';
import { NameCell } from '../components/name-cell.js';
import { Section } from '../components/section.js';
import { Time } from '../components/time.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { usePolicies } from '../policies/use-policies.js';
import { TokenExpiry } from './token-expiry.js';
import { TokenForm } from './token-form.js';
import { TokenHealth } from './token-health.js';
import { describeLimit } from './token-limit.js';

const COLUMNS: Column<TokenView>[] = [
  { label: 'Name', cell: (token) => <NameCell name={token.name} detail={describeLimit(token)} /> },
  { label: 'Hint', short: true, cell: ({ keyHint }) => <Code>…{keyHint}</Code> },
  { label: 'Created', short: true, cell: ({ created }) => <Time at={created} to="day" /> },
  { label: 'Expires', short: true, cell: (token) => <TokenExpiry token={token} /> },
  { label: 'Last sync', cell: (token) => <TokenHealth token={token} /> },
];

export function TokensSection({ tokens }: { tokens: UseQueryResult<TokenView[]> }): ReactNode {
  const path = `${useOrganizationPath()}/scim-tokens`;
  const maxDays = usePolicies().data?.['max-scim-token-ttl']?.value;
  const create = (
    <DialogButton label="Create SCIM token" icon={IconPlus} look="filled" wide>
      {(close) => <TokenForm {...{ path, maxDays, close }} />}
    </DialogButton>
  );
  return (
    <Section
      title="Bearer Tokens"
      description="Give each cluster its own token, so that you can see its health and revoke it separately."
      action={create}
    >
      <LoadedTable
        label="Tokens"
        query={tokens}
        columns={COLUMNS}
        empty="No tokens yet."
        action={({ id, name }) => (
          <ConfirmButton
            label={`Delete token ${name}`}
            title="Delete this token?"
            icon={IconTrash}
            look="icon"
            run={() => send('DELETE', `${path}/${id}`)}
            done="Token deleted"
          >
            Access ends at once for everything that uses <b>{name}</b>. A cluster stops syncing, and keeps the
            accounts that it has now. This cannot be undone.
          </ConfirmButton>
        )}
      />
    </Section>
  );
}
