import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { AccessRules } from '../../cluster/consumers/consumer.js';
import type { SnapshotPlan } from '../../cluster/snapshot/snapshot-content.js';
import { type Snapshot, Snapshots } from '../../cluster/snapshot/snapshots.js';
import { DIRECTORY_VERSION_SQL, type DirectoryVersion } from '../../organizations/directory-version.js';
import type { Tenant } from '../../platform/access/caller.js';
import { type Reader, ReadPool } from '../../platform/database/read-pool.js';
import { SCHEMA_NOT_WHOLE } from '../../platform/database/schema-state.js';
import { Unavailable } from '../../platform/errors/domain-errors.js';
import { accessRulesOf, type ReferredGroup, referredGroups } from '../groups/machine-group-access.js';
import type { MachineGroup } from '../groups/machine-group.entity.js';

/** The lines are described in docs/machine-protocol.md. rollcall-sync refuses a format or a line that it does not know. */
const FORMAT = 'rollcall-snapshot:2';

/** A machine group, and the version that its organization's directory had a moment ago. */
export interface MachineGroupVersion {
  tenant: Tenant;
  machineGroupId: string;
  version: DirectoryVersion;
}

/** What a machine that has a snapshot already needs to know of the current one. */
export type SnapshotSummary = Pick<Snapshot, 'version' | 'checksum' | 'withdrawnKeys' | 'hasLostKeys'>;

/** The snapshot of each machine group, which all of its machines share. */
@Injectable()
export class MachineSnapshots {
  /** Kept apart from the snapshots, so that an unchanged one need not be built again after the cache has dropped it. */
  private readonly latest = new LRUCache<string, SnapshotSummary>({ max: 10_000 });

  constructor(
    private readonly pool: ReadPool,
    private readonly snapshots: Snapshots,
  ) {}

  async get({ tenant, machineGroupId, version }: MachineGroupVersion): Promise<Snapshot> {
    const snapshot = await this.snapshots.get(tenant, machineGroupId, version, (reader) =>
      readPlan(tenant, machineGroupId, reader),
    );
    const { checksum, withdrawnKeys, hasLostKeys } = snapshot;
    this.latest.set(machineGroupId, { version: snapshot.version, checksum, withdrawnKeys, hasLostKeys });
    return snapshot;
  }

  async summary(wanted: MachineGroupVersion): Promise<SnapshotSummary> {
    const latest = this.latest.get(wanted.machineGroupId);
    return latest?.version === wanted.version ? latest : this.get(wanted);
  }

  async checksum(wanted: MachineGroupVersion): Promise<string> {
    return (await this.summary(wanted)).checksum;
  }

  /** The current checksums of the organization's machine groups that have any machine, by their ids. */
  async checksums(tenant: Tenant): Promise<Record<string, string>> {
    const inUse = await this.pool.query<{ id: string }>(
      'SELECT id FROM machine_groups g WHERE organization_id = $1 AND EXISTS (SELECT FROM machines WHERE machine_group_id = g.id)',
      [tenant.id],
    );
    if (inUse.length === 0) return {};
    const checksums: Record<string, string> = {};
    for (const each of await this.versionsOf(inUse.map(({ id }) => id)))
      checksums[each.machineGroupId] = await this.checksum(each);
    return checksums;
  }

  /** Machine groups that have been deleted are left out. */
  async versionsOf(machineGroupIds: string[]): Promise<MachineGroupVersion[]> {
    const rows = await this.pool.prepared<MachineGroupVersion>(
      'machine group versions',
      `SELECT json_build_object('id', o.id, 'name', o.name) AS tenant, g.id AS "machineGroupId", ${DIRECTORY_VERSION_SQL} AS version
       FROM machine_groups g JOIN organizations o ON o.id = g.organization_id WHERE g.id = ANY ($1)`,
      [machineGroupIds],
    );
    if (rows.some(({ version }) => !version)) throw new Unavailable(SCHEMA_NOT_WHOLE);
    return rows;
  }
}

type Row = Pick<MachineGroup, 'login' | 'sudo' | 'resolve' | 'homeKeys' | 'endSessions'> & {
  version: DirectoryVersion | null;
  lockLines: string[];
  revokedLines: string[];
};

async function readPlan(tenant: Tenant, machineGroupId: string, reader: Reader): Promise<SnapshotPlan> {
  // A lock-out is not served once an admin has given its UID to somebody else.
  const [row] = await reader.query<Row>(
    `SELECT ${DIRECTORY_VERSION_SQL} AS version, g.login, g.sudo, g.resolve, g.home_keys AS "homeKeys", g.end_sessions AS "endSessions",
       ARRAY(SELECT concat('lock:', l.id, ':', l.uid) FROM lock_outs l WHERE l.organization_id = o.id
         AND NOT EXISTS (SELECT FROM users WHERE uid = l.uid AND organization_id = o.id AND id <> l.user_id) ORDER BY l.id) AS "lockLines",
       ARRAY(SELECT 'revoked:' || key FROM revoked_keys WHERE organization_id = o.id ORDER BY fingerprint) AS "revokedLines"
     FROM machine_groups g JOIN organizations o ON o.id = g.organization_id WHERE g.id = $1 AND o.id = $2`,
    [machineGroupId, tenant.id],
  );
  if (!row?.version)
    throw new Unavailable(row ? SCHEMA_NOT_WHOLE : 'The machine group has just been deleted.');
  const groups = await referredGroups(tenant, [row], reader);
  const rules = accessRulesOf(row, groups);
  return {
    version: row.version,
    visibility: { tenant, groupIds: null },
    requiredGroups: rules.requiredGroups,
    listsEveryone: row.resolve === 'everyone',
    firstLines: [
      FORMAT,
      ...(row.homeKeys ? ['option:home-keys'] : []),
      ...(row.endSessions ? ['option:end-sessions'] : []),
      ...row.lockLines,
      ...row.revokedLines,
      ...sudoLines(rules, [...groups.values()]),
    ],
  };
}

function sudoLines({ sudo }: AccessRules, groups: ReferredGroup[]): string[] {
  return sudo.flatMap(({ groupSeq, commands = [''], runAs = '' }) => {
    const { gid } = groups.find(({ seq }) => seq === groupSeq)!;
    return commands.map((command) => `sudo:${gid}:${runAs}:${command}`);
  });
}
