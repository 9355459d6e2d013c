import { Badge, Code } from '@mantine/core';
import { IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { EnrolmentTokenView } from '../../../machines/enrolment/enrolment-token.dto.js';
import { send } from '../api/http.js';
import { useResource } from '../api/use-resource.js';
import type { Column } from '../components/data-table.js';
import { formatNumber } from '../components/format.js';
import { LoadedTable } from '../components/loaded-table.js';
import { NameCell } from '../components/name-cell.js';
import { Section } from '../components/section.js';
import { Time } from '../components/time.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { REFRESH_MS } from './machine-groups.js';

function expiryCell({ expiration }: EnrolmentTokenView): ReactNode {
  if (!expiration) return 'Never';
  return Date.parse(expiration) > Date.now() ? <Time at={expiration} /> : <Badge color="red">Expired</Badge>;
}

const COLUMNS: Column<EnrolmentTokenView>[] = [
  { label: 'Name', cell: ({ name }) => <NameCell name={name} /> },
  { label: 'Hint', short: true, cell: ({ keyHint }) => <Code>…{keyHint}</Code> },
  { label: 'Created', short: true, cell: ({ created }) => <Time at={created} to="day" /> },
  { label: 'Expires', short: true, cell: expiryCell },
  { label: 'Machines', short: true, cell: ({ machines }) => formatNumber(machines) },
];

export function EnrolmentTokens({ path }: { path: string }): ReactNode {
  return (
    <Section
      title="Enrolment tokens"
      description="Anyone who has one of these can add machines to this machine group."
    >
      <LoadedTable
        label="Enrolment tokens"
        query={useResource<EnrolmentTokenView[]>(path, {}, { refreshMs: REFRESH_MS })}
        columns={COLUMNS}
        empty="No enrolment tokens."
        action={({ id, name }) => (
          <ConfirmButton
            label={`Delete token ${name}`}
            title="Delete this enrolment token?"
            icon={IconTrash}
            look="icon"
            run={() => send('DELETE', `${path}/${id}`)}
            done="Token deleted"
          >
            No machine can enrol with <b>{name}</b> any more. Machines that it has enrolled keep working,
            unless they enrol again at each boot.
          </ConfirmButton>
        )}
      />
    </Section>
  );
}
