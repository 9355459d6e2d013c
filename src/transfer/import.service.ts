import { Injectable } from '@nestjs/common';
import { closest } from 'fastest-levenshtein';
import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { DomainError, NotFound } from '../platform/errors/domain-errors.js';
import { DeletedService } from '../deleted/deleted.service.js';
import { CancellableImports } from '../organizations/cancellable-imports.js';
import { describeRemoval, type Impact, intending } from '../organizations/impact.js';
import { type Change, OrganizationChanges } from '../organizations/organization-changes.js';
import { OrganizationsService } from '../organizations/organizations.service.js';
import type { ImportReport } from './import-report.js';
import type { Plan, PlanOptions } from './plan/plan.js';
import { idWithImpact } from './plan/plan-id.js';
import { planImport } from './plan/planner.js';
import { StoredDirectory } from './plan/stored-directory.js';
import type { Progress } from './progress.js';
import type { Source } from './source/source.js';
import { withBulkLoad } from './write/bulk-load.js';
import { writePlan } from './write/writer.js';

export interface ImportOptions extends PlanOptions {
  dryRun?: boolean;
  skipInvalid?: boolean;
  confirm?: boolean;
  /** Passes the removal guard, which `confirm` does not. */
  confirmRemovals?: boolean;
  /** The id of a plan that was shown. The import is refused unless it would still do exactly that. */
  expect?: string;
  /** Do not create the organization if it is missing. It may have been deleted during an upload. */
  mustExist?: boolean;
  /** If the database has no users yet, write faster, and make all other work wait until the import is done. */
  mayLockTables?: boolean;
}

interface NewOrganization {
  text: string;
  /** The most similar name among the existing organizations, if there are any. */
  nearest?: string;
}

/** The plan was not applied, and nothing was changed. */
export class ImportRefused extends DomainError {
  constructor(
    readonly because: 'problems' | 'unconfirmed' | 'guard' | 'changed',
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
    private readonly deleted: DeletedService,
    private readonly imports: CancellableImports,
  ) {}

  /** Plans and applies in one transaction, which also creates the organization if there is none. */
  run(organization: string, actor: Actor, source: Source, options: ImportOptions): Promise<ImportReport> {
    if (options.dryRun) return this.preview(organization, actor, source, options);
    return this.imports.transaction(organization, async (manager) => {
      const { existing, note } = await this.locate(organization, manager, options);
      const tenant =
        existing ?? (await this.organizations.createWithin(actor, { name: organization }, manager));
      const confirmed = intending(actor, options.confirmRemovals ? 'confirmed' : undefined);
      const change = await this.changes.begin(tenant, confirmed, manager);
      const plan = await this.plan(change, source, options);
      const { report } = plan;
      if (note) noteNewOrganization(report, note);
      const isBlocked = countBlockingProblems(report, options) > 0;
      if (isBlocked && options.expect === undefined) throw refusalForProblems(report, options);

      const isUnconfirmed = report.needsConfirmation !== undefined && !options.confirm;
      const willRefuse = isBlocked || isUnconfirmed;
      if (existing && mayRemove(plan))
        await this.addImpact(change, plan, willRefuse ? 'rehearse' : 'measure', options.progress);
      else if (!willRefuse) {
        const write = (): Promise<void> => this.write(change, plan, options.progress);
        await (options.mayLockTables ? withBulkLoad(manager, write) : write());
      }
      // Each refusal below rolls back what was written.
      if (options.expect !== undefined && options.expect !== report.id) {
        const message =
          'Nothing was imported. The import would no longer do what its plan showed. Check the new plan.';
        throw new ImportRefused('changed', message, report);
      }
      if (isBlocked) throw refusalForProblems(report, options);
      const isGuarded = report.impact?.needsConfirmation && !options.confirmRemovals;
      if (isGuarded || isUnconfirmed) {
        const message = `Nothing was imported. ${report.needsConfirmation}`;
        throw new ImportRefused(isGuarded ? 'guard' : 'unconfirmed', message, report);
      }
      return { ...report, applied: true, needsConfirmation: undefined };
    });
  }

  /** If there is no organization of this name, returns a note that says so and names the most similar one. */
  async noteOnNew(name: string, manager?: EntityManager): Promise<NewOrganization | undefined> {
    const rows = await (manager ?? this.database.manager).query<{ name: string }[]>(
      'SELECT name FROM organizations',
    );
    const names = rows.map((row) => row.name);
    if (names.includes(name)) return undefined;
    const nearest = names.length > 0 ? closest(name, names) : undefined;
    const others = nearest ? ` Of those that exist, the nearest is ${nearest}.` : '';
    return {
      text: `The organization ${name} is new, so the import creates it.${others} SCIM is off in a new organization until an admin switches it on.`,
      nearest,
    };
  }

  /** Plans without locking the organization, unless the plan has to be tried out and undone to learn its effects. */
  private async preview(
    organization: string,
    actor: Actor,
    source: Source,
    options: ImportOptions,
  ): Promise<ImportReport> {
    const { existing, note, plan, version } = await this.database.transaction(
      async (manager) => {
        const found = await this.locate(organization, manager, options);
        return {
          ...found,
          plan: await planImport(
            source,
            new StoredDirectory(manager, found.existing?.id ?? null),
            actor,
            options,
          ),
          version: await versionOf(manager, organization),
        };
      },
      { long: true, snapshot: true },
    );
    if (note) noteNewOrganization(plan.report, note);
    const restores = options.deleted === 'restore' && plan.deletedMatches.length > 0;
    if (!existing || !(restores || mayRemove(plan))) return plan.report;
    return this.imports.transaction(organization, async (manager) => {
      const change = await this.changes.begin(existing, intending(actor, 'unguarded'), manager);
      const isCurrent = !restores && version === (await versionOf(manager, organization));
      const current = isCurrent ? plan : await this.plan(change, source, options);
      if (mayRemove(current)) await this.addImpact(change, current, 'rehearse');
      return current.report;
    });
  }

  /** To plan for deleted entries as they will be, restores them, plans again, and undoes the restoring. */
  private async plan(change: Change, source: Source, options: ImportOptions): Promise<Plan> {
    const { manager, tenant, actor } = change;
    const stored = new StoredDirectory(manager, tenant.id);
    const plan = await planImport(source, stored, actor, options);
    const { deletedMatches } = plan;
    if (options.deleted !== 'restore' || deletedMatches.length === 0) return plan;
    await manager.query('SAVEPOINT planning');
    const unaudited = { ...change, audit: (): Promise<void> => Promise.resolve() };
    await this.deleted.restoreWithin(
      unaudited,
      deletedMatches.map(({ id }) => id),
    );
    const restoring = await planImport(source, stored, actor, options, deletedMatches);
    await manager.query('ROLLBACK TO SAVEPOINT planning');
    return restoring;
  }

  private async write(change: Change, plan: Plan, progress?: Progress): Promise<void> {
    if (plan.restores.length > 0) await this.deleted.restoreWithin(change, plan.restores);
    await writePlan(change, plan, progress);
  }

  /** Writes the plan, and adds to its report what that takes from each consumer. A rehearsal is undone. */
  private async addImpact(
    change: Change,
    plan: Plan,
    how: 'measure' | 'rehearse',
    progress?: Progress,
  ): Promise<void> {
    // An impact's id covers the audit entries, but a rehearsal with no consumers makes none. The plan's id covers them.
    const impact = await this.changes[how]({ ...change, audited: [] }, () =>
      this.write(change, plan, progress),
    );
    reportImpact(plan.report, impact);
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
export function countBlockingProblems(
  { problems, omitted }: ImportReport,
  { skipInvalid }: ImportOptions,
): number {
  return skipInvalid
    ? problems.filter(({ needsAnswer }) => needsAnswer).length
    : problems.length + omitted.problems;
}

function refusalForProblems(report: ImportReport, options: ImportOptions): ImportRefused {
  const count = countBlockingProblems(report, options);
  const question = report.problems.find(({ needsAnswer }) => needsAnswer);
  const message = `Nothing was imported, because of ${count} problem${count === 1 ? '' : 's'}.`;
  return new ImportRefused('problems', question ? `${message} ${question.message}.` : message, report);
}

/**
 * Whether the plan could cost anybody a login or sudo. Any change to a stored user's values or keys could. So could a
 * group that is renamed, restored or new, since it may take over a name in a cluster's list of groups.
 */
function mayRemove({ users, groups, missing, restores, lacksIds }: Plan): boolean {
  // Such a plan cannot be written, even as a rehearsal.
  if (lacksIds) return false;
  return (
    missing.length + restores.length > 0 ||
    users.some(({ isNew, update, keys }) => !isNew && (update ?? keys)) ||
    groups.some(({ takesName, isUpdated, leaving }) => takesName || isUpdated || leaving.length > 0)
  );
}

function noteNewOrganization(report: ImportReport, { text, nearest }: NewOrganization): void {
  if (nearest) report.newOrganization = text;
  report.notes.push(text);
}

function reportImpact(report: ImportReport, impact: Impact): void {
  report.id = idWithImpact(report.id, impact);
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
