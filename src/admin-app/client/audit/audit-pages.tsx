import type { ReactNode } from 'react';
import type { AuditEventView } from '../api/types.js';
import type { Column } from '../components/data-table.js';
import { NameCell } from '../components/name-cell.js';
import { Page } from '../components/page.js';
import { PagedTable } from '../components/paged-table.js';
import { SearchInput } from '../components/search-input.js';
import { Section } from '../components/section.js';
import { WithDetails } from '../components/with-details.js';
import { UrlSelect } from '../components/url-select.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { endOf } from '../users/days.js';
import { ACTION_OPTIONS, actionLabel } from './audit-actions.js';
import { CsvButton } from './csv-button.js';
import { describeDetails } from './describe-details.js';
import { ACTOR_AND_TIME_COLUMNS } from './event-columns.js';

const COLUMNS: Column<AuditEventView>[] = [
  { label: 'Action', short: true, cell: ({ action }) => <NameCell name={actionLabel(action)} /> },
  {
    label: 'Target',
    cell: ({ target, details }) => (
      <WithDetails details={describeDetails(details)}>{target?.name}</WithDetails>
    ),
  },
  ...ACTOR_AND_TIME_COLUMNS,
];

/** The first moment of a local day. Text that is not a date is sent unchanged, for the server to refuse. */
function firstMomentOf(day: string): string {
  return endOf(day) ? new Date(`${day}T00:00`).toISOString() : day;
}

function lastMomentOf(day: string): string {
  const end = endOf(day);
  return end ? new Date(end.getTime() - 1).toISOString() : day;
}

const DAY_INPUT = { type: 'date', leftSection: null };

function AuditLog({ path }: { path: string }): ReactNode {
  const [actor] = useUrlParameter('actor');
  const [action] = useUrlParameter('action');
  const [target] = useUrlParameter('target');
  const [firstDay] = useUrlParameter('from');
  const [lastDay] = useUrlParameter('to');
  const filters = {
    actor: actor.trim(),
    action,
    target: target.trim(),
    since: firstMomentOf(firstDay),
    until: lastMomentOf(lastDay),
  };
  return (
    <Section>
      <PagedTable
        label="Events"
        path={path}
        searchable={false}
        filters={filters}
        columns={COLUMNS}
        empty="Nothing has been recorded yet."
        controls={
          <>
            <SearchInput parameter="actor" label="Actor" placeholder="Anyone" />
            <UrlSelect parameter="action" label="Action" unset="Any action" options={ACTION_OPTIONS} />
            <SearchInput parameter="target" label="Target" placeholder="A whole name, or a UID" />
            <SearchInput parameter="from" label="First day" {...DAY_INPUT} />
            <SearchInput parameter="to" label="Last day" {...DAY_INPUT} />
            <CsvButton path={path} filters={filters} fileName="audit-log" />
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
