import { OLDEST_RESTORABLE } from '../../deleted/deleted.service.js';
import { ExampleList } from '../example-list.js';
import type { Place } from '../readers/findings.js';
import type { ReportBuilder } from '../report-builder.js';
import type { SourceGroup, SourceUser } from '../source/source.js';
import { GroupIndex } from './group-index.js';
import { hasOtherExternalId, isAnotherAccount, UserMatcher } from './match-user.js';

import { type StoredDirectory, type StoredGroup, type StoredUser, USER_VALUES } from './stored-directory.js';

/** A deleted user or group that a record of the file is about. */
export interface DeletedMatch {
  id: string;
  kind: 'user' | 'group';
  seq: number;
  name: string;
  /** Such as "UID 70001". */
  posixId: string;
}

type Deleted<Stored> = Stored & { id: string };

/**
 * Keeps an import from making a second account, with a new UID and home, for somebody who was deleted here and is
 * still in the source. Such a record is skipped. To restore it, the service restores `matches` and plans again.
 */
export class DeletedEntries {
  readonly matches = new Map<string, DeletedMatch>();
  private readonly skipped = new ExampleList();

  private constructor(
    private readonly users: UserMatcher,
    private readonly groups: GroupIndex,
    private readonly report: ReportBuilder,
  ) {}

  static async load(
    { manager, organizationId }: StoredDirectory,
    options: { deleted?: 'restore' | 'new' },
    report: ReportBuilder,
    sharedExternalIds: ReadonlySet<string>,
  ): Promise<DeletedEntries> {
    // Oldest first, so that the latest holder of a name is the one found.
    const select = async <Row>(kind: DeletedMatch['kind'], columns: string): Promise<Deleted<Row>[]> =>
      options.deleted === 'new'
        ? []
        : manager.query(
            `SELECT d.id, d.seq, ${columns} FROM deleted_entries d, jsonb_populate_record(NULL::${kind}s, d.record) r
             WHERE d.organization_id = $1 AND d.kind = '${kind}' AND d.deleted_at > ${OLDEST_RESTORABLE}
             ORDER BY d.deleted_at, d.seq`,
            [organizationId],
          );
    const users = await select<StoredUser>(
      'user',
      `${USER_VALUES}, jsonb_path_query_array(d.belongings, '$.user_source_ids[*].source_id') AS "sourceIds"`,
    );
    const groups = await select<StoredGroup>(
      'group',
      'display_name AS "displayName", posix_name AS "posixName", gid, former_names AS "formerNames"',
    );
    return new DeletedEntries(new UserMatcher(users, sharedExternalIds), new GroupIndex(groups), report);
  }

  /** Skips the record, and returns true, if the user that it would create is a deleted one. */
  skipUser(record: SourceUser): boolean {
    const byEmail = record.knownByEmail ? this.users.withAddress(record).at(-1) : undefined;
    const user = (this.users.match(record) ?? byEmail) as Deleted<StoredUser> | undefined;
    if (!user) return false;
    const hasSameSourceId = user.sourceIds.includes(record.sourceId!);
    if (!hasSameSourceId && (isAnotherAccount(record, user) || hasOtherExternalId(record, user)))
      return false;
    const { id, seq, userName: name, uid } = user;
    const match: DeletedMatch = { id, kind: 'user', seq, name, posixId: `UID ${uid}` };
    // Restoring would let in somebody whom the file disables, at least in an import that only adds.
    if (record.values.active === false) this.skip(match, record, ', and is disabled in the file');
    else this.offer(match, record);
    return true;
  }

  /** Skips the record, and returns true, if the group that it would create is a deleted one. */
  skipGroup(record: SourceGroup): boolean {
    const group = this.groups.match(record.values) as Deleted<StoredGroup> | undefined;
    if (!group) return false;
    const { id, seq, displayName: name, gid } = group;
    this.offer({ id, kind: 'group', seq, name, posixId: `GID ${gid}` }, record);
    return true;
  }

  writeNotes(): void {
    if (this.skipped.count === 0) return;
    this.report.note(
      `Deleted in Rollcall but still in the file, and so skipped: ${this.skipped.list()}. To bring them back with their ids, use --deleted restore. To create others of the same names, use --deleted new.`,
    );
  }

  private offer(match: DeletedMatch, place: Place): void {
    this.matches.set(match.id, match);
    this.skipped.add(`the ${match.kind} ${match.name}`);
    this.skip(match, place);
  }

  private skip({ kind, name, posixId }: DeletedMatch, place: Place, more: string = ''): void {
    this.report.skip(kind, name, place, `was deleted in Rollcall (${posixId})${more}`);
  }
}
