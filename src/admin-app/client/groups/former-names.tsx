import { IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { withQuery } from '../api/http.js';
import type { GroupView } from '../api/types.js';
import { type Column, DataTable } from '../components/data-table.js';
import { NameCell } from '../components/name-cell.js';
import { Section } from '../components/section.js';
import { RemovalButton } from '../consumers/removal.js';

const COLUMNS: Column<string>[] = [{ label: 'Name', cell: (name) => <NameCell name={name} /> }];

export function FormerNames({ group, path }: { group: GroupView; path: string }): ReactNode {
  if (group.formerNames.length === 0) return null;
  const drop = (name: string): ReactNode => (
    <RemovalButton
      label={`Drop ${name}`}
      title="Drop this former name?"
      icon={IconX}
      look="icon"
      request={{ method: 'DELETE', path: withQuery(`${path}/former-names`, { name }) }}
      done="Former name dropped"
    >
      A cluster that still asks for <b>{name}</b> no longer gets the members of <b>{group.displayName}</b>.
    </RemovalButton>
  );
  return (
    <Section
      title="Former names"
      description="A cluster that asks for one of these names still admits this group's members. Drop a name when no cluster uses it any more."
    >
      <DataTable
        label="Former names"
        rows={group.formerNames}
        rowKey={String}
        columns={COLUMNS}
        action={drop}
        empty={null}
      />
    </Section>
  );
}
