import { Injectable } from '@nestjs/common';
import type { Change } from '../organizations/organization-changes.js';
import type { DirectoryRow, WriteHook } from '../organizations/write-hooks.js';
import { type DeletedEntry, USER_TABLES } from './deleted-entry.entity.js';
import { archiveMemberships } from './move-memberships.js';

/** For each table in `USER_TABLES`, its name and the rows of the user `r`, as arguments of jsonb_build_object. */
const USER_ROWS = USER_TABLES.map(
  (table) =>
    `'${table}', ARRAY(SELECT t FROM ${table} t WHERE t.organization_id = $1 AND t.user_seq = r.seq)`,
);

/** The columns of `deleted_entries` that differ between users and groups, with SQL for their values. */
const COLUMNS_BY_KIND = {
  user: {
    columns: 'name, belongings',
    values: `r.user_name, jsonb_build_object(${USER_ROWS.join()})`,
  },
  group: {
    columns: 'name, shadowed_names',
    values: `r.display_name, ARRAY(
      SELECT fold_case(g.display_name) FROM unnest(r.former_names || r.posix_name) name
      JOIN groups g ON g.organization_id = $1 AND g.seq <> r.seq AND fold_case(g.display_name) = fold_case(name))`,
  },
};

/** Copies users and groups that are about to be deleted, with their memberships, so that they can be restored. */
@Injectable()
export class ArchiveBeforeDelete implements WriteHook {
  beforeUsersDeleted(change: Change, users: DirectoryRow[]): Promise<void> {
    return archive('user', change, users);
  }

  beforeGroupsDeleted(change: Change, groups: DirectoryRow[]): Promise<void> {
    return archive('group', change, groups);
  }
}

/** Also runs in a preview, whose impact id must cover the same audit entries as the real change. */
async function archive(kind: DeletedEntry['kind'], change: Change, removed: DirectoryRow[]): Promise<void> {
  const { tenant, actor, manager } = change;
  const seqs = removed.map(({ seq }) => seq);
  await manager.query(
    `INSERT INTO deleted_entries (id, organization_id, seq, kind, deleted_by, record, ${COLUMNS_BY_KIND[kind].columns})
     SELECT r.id, $1, r.seq, '${kind}', $3, to_jsonb(r), ${COLUMNS_BY_KIND[kind].values}
     FROM ${kind}s r WHERE r.organization_id = $1 AND r.seq = ANY ($2)`,
    [tenant.id, seqs, actor.name],
  );
  await archiveMemberships(change, kind, seqs);
}
