import { Injectable } from '@nestjs/common';
import { AuditService } from '../../audit/audit.service.js';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { type Listing, whereWords } from '../../platform/database/listing.js';
import { InvalidInput, NotFound } from '../../platform/errors/domain-errors.js';
import { isUuid } from '../../platform/text/uuid.js';
import { MachineGroup } from '../groups/machine-group.entity.js';
import { MachineSnapshots } from '../sync/machine-snapshots.js';
import { HAS_CLONE_SQL, HAS_NAMESAKE_SQL, MACHINE_STATES, stateSql } from './machine-state.js';
import type { MachineCountsView, MachineQuery, MachineView } from './machine.dto.js';
import { Machine, type MachineReport } from './machine.entity.js';

interface Row extends Pick<
  MachineView,
  'id' | 'hostname' | 'machineGroup' | 'machineGroupName' | 'state' | 'address'
> {
  lastSeenAt: Date;
  enrolledAt: Date;
  report: MachineReport | null;
  hasClone: boolean;
  hasNamesake: boolean;
  hasSudoRules: boolean;
}

const HAS_REMARKS_SQL = `(m.report -> 'warnings' <> '[]' OR m.report -> 'leftOut' <> '[]') IS TRUE`;

@Injectable()
export class MachinesService {
  constructor(
    private readonly database: Database,
    private readonly snapshots: MachineSnapshots,
    private readonly audit: AuditService,
  ) {}

  /** Those that need attention come first. */
  async list(
    tenant: Tenant,
    { state, machineGroup, search, offset, limit }: MachineQuery,
  ): Promise<Listing<MachineView>> {
    if (machineGroup !== undefined && !isUuid(machineGroup))
      throw new InvalidInput('machineGroup', "must be a machine group's id or name");
    const stateOfRow = stateSql('CAST(:checksums AS jsonb)');
    const query = this.database.manager
      .createQueryBuilder(Machine, 'm')
      .innerJoin(MachineGroup, 'g', 'g.id = m.machine_group_id AND g.organization_id = :tenant', {
        tenant: tenant.id,
      })
      .setParameter('checksums', JSON.stringify(await this.snapshots.checksums(tenant)));
    if (state) query.andWhere(`${stateOfRow} = :state`, { state });
    if (machineGroup) query.andWhere({ machineGroupId: machineGroup });
    if (search) whereWords(query, `concat(m.hostname, ' ', m.address)`, search);
    const total = await query.getCount();
    const rows = await query
      .select(
        `m.id AS id, m.hostname AS hostname, g.id AS "machineGroup", g.name AS "machineGroupName", ${stateOfRow} AS state,
         m.last_seen_at AS "lastSeenAt", m.enrolled_at AS "enrolledAt", m.address AS address, m.report AS report,
         ${HAS_CLONE_SQL} AS "hasClone", ${HAS_NAMESAKE_SQL} AS "hasNamesake", g.sudo <> '[]' AS "hasSudoRules"`,
      )
      .orderBy(`array_position('{${MACHINE_STATES.join()}}', ${stateOfRow})`)
      .addOrderBy(HAS_REMARKS_SQL, 'DESC')
      .addOrderBy('m.hostname')
      .addOrderBy('m.id')
      .offset(offset)
      .limit(limit)
      .getRawMany<Row>();
    return { items: rows.map(viewOf), total, offset, limit };
  }

  /** How many machines of each machine group are in each state. */
  async count(tenant: Tenant): Promise<MachineCountsView[]> {
    const counts = MACHINE_STATES.map(
      (state) => `count(m.id) FILTER (WHERE ${stateSql('$2::jsonb')} = '${state}') AS "${state}"`,
    );
    return this.database.manager.query(
      `SELECT g.id AS "machineGroup", g.name AS "machineGroupName", ${counts.join()}
       FROM machine_groups g LEFT JOIN machines m ON m.machine_group_id = g.id
       WHERE g.organization_id = $1 GROUP BY g.id ORDER BY fold_case(g.name)`,
      [tenant.id, await this.snapshots.checksums(tenant)],
    );
  }

  /** Revokes its credential. The organization is not locked, so this need not wait for an import. */
  remove(tenant: Tenant, actor: Actor, id: string): Promise<void> {
    return this.database.transaction(async (manager) => {
      await actor.recheck?.(manager);
      const [[removed]] = await manager.query<[{ name: string; machineGroup: string }[]]>(
        `DELETE FROM machines m USING machine_groups g WHERE m.id = $2 AND g.id = m.machine_group_id AND g.organization_id = $1
         RETURNING m.hostname AS name, g.name AS "machineGroup"`,
        [tenant.id, isUuid(id) ? id : null],
      );
      if (!removed) throw new NotFound('There is no such machine.');
      const { name, machineGroup } = removed;
      await this.audit.record(tenant, actor, manager, {
        action: 'machine.delete',
        target: { id, name },
        details: { machineGroup },
      });
    });
  }
}

function viewOf(row: Row): MachineView {
  const { id, hostname, machineGroup, machineGroupName, state, lastSeenAt, enrolledAt, address, report } =
    row;
  return {
    id,
    hostname,
    machineGroup,
    machineGroupName,
    state,
    lastSeenAt: lastSeenAt.toISOString(),
    enrolledAt: enrolledAt.toISOString(),
    address,
    version: report?.version,
    users: report?.users ?? 0,
    problems: problemsOf(row),
  };
}

function problemsOf({ report, hasClone, hasNamesake, hasSudoRules }: Row): string[] {
  const problems: string[] = [];
  if (hasClone)
    problems.push(
      'Another machine shares this credential, probably because it was cloned. Enrol each of them again.',
    );
  if (hasNamesake)
    problems.push(
      'Another machine enrolled under this host name earlier, and no longer gets changes. Rename one of them, and enrol it again.',
    );
  if (!report) return problems;
  problems.push(...report.errors, ...report.warnings);
  if (hasSudoRules && !report.appliesSudo)
    problems.push(
      'The sudo rules are not applied, because this machine was installed without ROLLCALL_SUDO=yes.',
    );
  problems.push(...report.leftOut.map((text) => `Left out ${text}`));
  const unlisted = report.leftOutTotal - report.leftOut.length;
  if (unlisted > 0)
    problems.push(`Left out ${unlisted} more. "rollcall-sync status" on the machine lists them all.`);
  return problems;
}
