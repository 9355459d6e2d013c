import { Injectable } from '@nestjs/common';
import type { Change } from '../organizations/organization-changes.js';
import type { DirectoryRow, WriteHook } from '../organizations/write-hooks.js';
import { type DeletedEntry, USER_TABLES } from './deleted-entry.entity.js';

const BELONGINGS = USER_TABLES.map(
  (table) =>
    `'${table}', ARRAY(SELECT t FROM ${table} t WHERE t.organization_id = $1 AND t.user_seq = r.seq)`,
);

const KEPT = {
  user: {
    columns: 'name, belongings',
    values: `r.user_name, jsonb_build_object(${BELONGINGS.join()})`,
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

async function archive(
  kind: DeletedEntry['kind'],
  { tenant, actor, manager }: Change,
  removed: DirectoryRow[],
): Promise<void> {
  if (actor.intent === 'preview') return;
  const seqs = removed.map(({ seq }) => seq);
  await manager.query(
    `INSERT INTO deleted_entries (id, organization_id, seq, kind, deleted_by, record, ${KEPT[kind].columns})
     SELECT r.id, $1, r.seq, '${kind}', $3, to_jsonb(r), ${KEPT[kind].values}
     FROM ${kind}s r WHERE r.organization_id = $1 AND r.seq = ANY ($2)`,
    [tenant.id, seqs, actor.name],
  );
  await manager.query(
    `WITH moved AS (DELETE FROM memberships WHERE organization_id = $1 AND ${kind}_seq = ANY ($2) RETURNING *)
     INSERT INTO deleted_memberships (organization_id, group_seq, user_seq) SELECT $1, group_seq, user_seq FROM moved`,
    [tenant.id, seqs],
  );
}
