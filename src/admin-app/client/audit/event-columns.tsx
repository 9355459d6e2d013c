import type { AuditEventView } from '../api/types.js';
import type { Column } from '../components/data-table.js';
import { Time } from '../components/time.js';
import { WithDetails } from '../components/with-details.js';

/** The columns that every list of audit records ends with. */
export const ACTOR_AND_TIME_COLUMNS: Column<AuditEventView>[] = [
  {
    label: 'Actor',
    cell({ actor: { name, kind, apiKey, address } }) {
      // Platform admins are marked, because a user may have the same name.
      const facts = [
        kind === 'platform-admin' && 'platform admin',
        apiKey && `API key ${apiKey.title}`,
        address,
      ];
      return <WithDetails details={[facts.filter(Boolean).join(', ')]}>{name}</WithDetails>;
    },
  },
  { label: 'Time', short: true, cell: ({ at }) => <Time at={at} to="second" /> },
];
