import { NativeSelect, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { AuditEventView } from '../api/types.js';
import type { Column } from '../components/data-table.js';
import { NameCell } from '../components/name-cell.js';
import { Page } from '../components/page.js';
import { PagedTable } from '../components/paged-table.js';
import { SearchInput } from '../components/search-input.js';
import { Section } from '../components/section.js';
import { Time } from '../components/time.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { ACTION_OPTIONS, actionLabel } from './audit-actions.js';
import { describeDetails } from './describe-details.js';

const COLUMNS: Column<AuditEventView>[] = [
  { label: 'Action', short: true, cell: ({ action }) => <NameCell name={actionLabel(action)} /> },
  { label: 'Target', cell: ({ target, details }) => twoTone(target?.name, describeDetails(details)) },
  {
    label: 'Actor',
    cell: ({ actor: { name, kind, address } }) =>
      // A user may have the same name as a platform admin.
      twoTone(name, [[kind === 'platform-admin' && 'platform admin', address].filter(Boolean).join(', ')]),
  },
  { label: 'Time', short: true, cell: ({ at }) => <Time at={at} to="second" /> },
];

function twoTone(name: string | undefined, details: string[]): ReactNode {
  if (name === undefined && details.length === 0) return null;
  return (
    <div>
      {name}
      {details.map((line) => (
        <Text key={line} size="xs" c="dimmed">
          {line}
        </Text>
      ))}
    </div>
  );
}

function AuditLog({ path }: { path: string }): ReactNode {
  const [action, setAction] = useUrlParameter('action');
  return (
    <Section>
      <PagedTable
        label="Events"
        path={path}
        filters={['actor', 'action']}
        columns={COLUMNS}
        empty="Nothing has been recorded yet."
        controls={
          <>
            <SearchInput parameter="actor" label="Actor" placeholder="Anyone" />
            <NativeSelect
              label="Action"
              flex="1 1 14rem"
              data={[{ value: '', label: 'Any action' }, ...ACTION_OPTIONS]}
              value={action}
              onChange={({ target }) => setAction(target.value)}
            />
          </>
        }
      />
    </Section>
  );
}

export function OrganizationAuditPage(): ReactNode {
  return (
    <Page
      title="Audit log"
      description="Every change, sign-in and token event in this organization, newest first."
    >
      <AuditLog path={`${useOrganizationPath()}/audit`} />
    </Page>
  );
}

export function PlatformAuditPage(): ReactNode {
  return (
    <Page
      title="Platform audit log"
      description="What happened outside any organization, such as platform admins' sign-ins."
    >
      <AuditLog path="/audit" />
    </Page>
  );
}
