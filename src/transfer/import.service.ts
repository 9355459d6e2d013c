import { Injectable } from '@nestjs/common';
import { closest } from 'fastest-levenshtein';
import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { DomainError, NotFound } from '../platform/errors/domain-errors.js';
import { describeRemoval, type Impact, intending } from '../organizations/impact.js';
import { OrganizationChanges } from '../organizations/organization-changes.js';
import { OrganizationsService } from '../organizations/organizations.service.js';
import type { ImportReport } from './import-report.js';
import type { Plan, PlanOptions } from './plan/plan.js';
import { planImport } from './plan/planner.js';
import { StoredDirectory } from './plan/stored-directory.js';
import type { Source } from './source/source.js';
import { writePlan } from './write/writer.js';

export interface ImportOptions extends PlanOptions {
  dryRun?: boolean;
  skipInvalid?: boolean;
  confirm?: boolean;
  /** Passes the removal guard, which `confirm` does not. */
  confirmRemovals?: boolean;
  /** The organization is not created, as when it was deleted during an upload. */
  mustExist?: boolean;
}

interface NewOrganization {
  text: string;
  /** Absent for the first of all. */
  nearest?: string;
}

/** The plan was not applied, and nothing was changed. */
export class ImportRefused extends DomainError {
  constructor(
    readonly because: 'problems' | 'unconfirmed' | 'guard',
    message: string,
    readonly report: ImportReport,
  ) {
    super(message);
  }
}

@Injectable()
export class ImportService {
  constructor(
    private readonly database: Database,
    private readonly organizations: OrganizationsService,
    private readonly changes: OrganizationChanges,
  ) {}

  /** Plans and applies in one transaction, which also creates the organization if there is none. */
  run(organization: string, actor: Actor, source: Source, options: ImportOptions): Promise<ImportReport> {
    if (options.dryRun) return this.preview(organization, actor, source, options);
    return this.database.transaction(
      async (manager) => {
        const { existing, note } = await this.locate(organization, manager, options);
        const tenant =
          existing ?? (await this.organizations.createWithin(actor, { name: organization }, manager));
        const confirmed = intending(actor, options.confirmRemovals ? 'confirmed' : undefined);
        const change = await this.changes.begin(tenant, confirmed, manager);
        const plan = await planImport(source, new StoredDirectory(manager, tenant.id), actor, options);
        const { report } = plan;
        if (note) sayNew(report, note);
        refuseProblems(report, options);

        const write = (): Promise<void> => writePlan(change, actor, plan, options.progress);
        const isUnconfirmed = report.needsConfirmation !== undefined && !options.confirm;
        if (existing && mayRemove(plan)) {
          addImpact(report, await this.changes[isUnconfirmed ? 'rehearse' : 'measure'](change, write));
        } else if (!isUnconfirmed) await write();
        const isGuarded = report.impact?.needsConfirmation && !options.confirmRemovals;
        if (isGuarded || isUnconfirmed) {
          const message = `Nothing was imported. ${report.needsConfirmation}`;
          throw new ImportRefused(isGuarded ? 'guard' : 'unconfirmed', message, report);
        }
        return { ...report, applied: true, needsConfirmation: undefined };
      },
      { long: true },
    );
  }

  /** Says so, if an import would create the organization, and names the one that may have been meant. */
  async noteOnNew(name: string, manager?: EntityManager): Promise<NewOrganization | undefined> {
    const rows = await (manager ?? this.database.manager).query<{ name: string }[]>(
      'SELECT name FROM organizations',
    );
    const names = rows.map((row) => row.name);
    if (names.includes(name)) return undefined;
    const nearest = names.length > 0 ? closest(name, names) : undefined;
    const others = nearest ? ` Of those that exist, the nearest is ${nearest}.` : '';
    return {
      text: `The organization ${name} is new: there is none of that name.${others} SCIM is off in a new one until an admin switches it on.`,
      nearest,
    };
  }

  /** Plans on a snapshot. Only a plan that could remove someone takes the organization's turn, to be tried and undone. */
  private async preview(
    organization: string,
    actor: Actor,
    source: Source,
    options: ImportOptions,
  ): Promise<ImportReport> {
    const planOn = (manager: EntityManager, tenant: Tenant | null): Promise<Plan> =>
      planImport(source, new StoredDirectory(manager, tenant?.id ?? null), actor, options);
    const { existing, note, plan, version } = await this.database.transaction(
      async (manager) => {
        const found = await this.locate(organization, manager, options);
        return {
          ...found,
          plan: await planOn(manager, found.existing),
          version: await versionOf(manager, organization),
        };
      },
      { long: true, snapshot: true },
    );
    if (note) sayNew(plan.report, note);
    if (!existing || !mayRemove(plan)) return plan.report;
    return this.database.transaction(
      async (manager) => {
        const change = await this.changes.begin(existing, intending(actor, 'unguarded'), manager);
        const current =
          version === (await versionOf(manager, organization)) ? plan : await planOn(manager, existing);
        addImpact(
          current.report,
          await this.changes.rehearse(change, () => writePlan(change, actor, current)),
        );
        return current.report;
      },
      { long: true },
    );
  }

  private async locate(
    name: string,
    manager: EntityManager,
    { mustExist }: ImportOptions,
  ): Promise<{ existing: Tenant | null; note?: NewOrganization }> {
    const existing = await this.organizations.find(name, manager);
    if (existing) return { existing };
    if (mustExist) throw new NotFound('There is no such organization.');
    return { existing: null, note: await this.noteOnNew(name, manager) };
  }
}

/** How many problems keep a report's plan from being applied. */
export function countObstacles({ problems, omitted }: ImportReport, { skipInvalid }: ImportOptions): number {
  return skipInvalid
    ? problems.filter(({ needsAnswer }) => needsAnswer).length
    : problems.length + omitted.problems;
}

function refuseProblems(report: ImportReport, options: ImportOptions): void {
  const count = countObstacles(report, options);
  if (count === 0) return;
  const question = report.problems.find(({ needsAnswer }) => needsAnswer);
  const message = `Nothing was imported, because of ${count} problem${count === 1 ? '' : 's'}.`;
  throw new ImportRefused('problems', question ? `${message} ${question.message}.` : message, report);
}

/** A group that is renamed, or new under a stored group's name, may take over a name in a cluster's list. */
function mayRemove({ groups, report }: Plan): boolean {
  return (
    report.cautions.some(({ kind }) => kind === 'disabled') ||
    groups.some(({ takesName, isUpdated, leaving }) => takesName || isUpdated || leaving.length > 0)
  );
}

function sayNew(report: ImportReport, { text, nearest }: NewOrganization): void {
  if (nearest) report.newOrganization = text;
  report.notes.push(text);
}

function addImpact(report: ImportReport, impact: Impact): void {
  report.impact = impact;
  if (!impact.needsConfirmation) return;
  const removals = impact.consumers.filter(({ exceeds }) => exceeds).map(describeRemoval);
  const reason = `This ${removals.join(', and ')}, which is more than the ${impact.maxRemovalPercent}% that max-removal-percent allows.`;
  report.needsConfirmation = [reason, report.needsConfirmation].filter(Boolean).join(' ');
}

async function versionOf(manager: EntityManager, organization: string): Promise<number | undefined> {
  const rows = await manager.query<{ version: number }[]>(
    'SELECT version FROM organizations WHERE name = $1',
    [organization],
  );
  return rows[0]?.version;
}
