import { Injectable } from '@nestjs/common';
import type { Actor } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { DomainError } from '../platform/errors/domain-errors.js';
import { OrganizationChanges } from '../organizations/organization-changes.js';
import { OrganizationsService } from '../organizations/organizations.service.js';
import type { ImportReport } from './import-report.js';
import type { PlanOptions } from './plan/plan.js';
import { planImport } from './plan/planner.js';
import { StoredDirectory } from './plan/stored-directory.js';
import type { Source } from './source/source.js';
import { writePlan } from './write/writer.js';

export interface ImportOptions extends PlanOptions {
  dryRun?: boolean;
  skipInvalid?: boolean;
  confirm?: boolean;
}

/** The plan was not applied, and nothing was changed. */
export class ImportRefused extends DomainError {
  constructor(
    readonly because: 'problems' | 'unconfirmed',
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
    const { dryRun = false } = options;
    return this.database.transaction(
      async (manager) => {
        const existing = await this.organizations.find(organization, manager);
        const tenant =
          existing ??
          (dryRun ? null : await this.organizations.createWithin(actor, { name: organization }, manager));
        const change = tenant && !dryRun ? await this.changes.begin(tenant, actor, manager) : undefined;
        const plan = await planImport(source, new StoredDirectory(manager, tenant?.id ?? null), options);
        if (!existing)
          plan.report.notes.push(
            `The organization ${organization} is new. SCIM is off in it until an admin switches it on.`,
          );
        if (!change) return plan.report;
        refuseIfUnfit(plan.report, options);
        await writePlan(change, actor, plan, options.progress);
        return { ...plan.report, applied: true, needsConfirmation: undefined };
      },
      { long: true, snapshot: dryRun },
    );
  }
}

export function countProblems({ problems, omitted }: ImportReport): number {
  return problems.length + omitted.problems;
}

function refuseIfUnfit(report: ImportReport, { skipInvalid, confirm }: ImportOptions): void {
  const count = countProblems(report);
  if (count > 0 && !skipInvalid) {
    throw new ImportRefused(
      'problems',
      `Nothing was imported, because of ${count} problem${count === 1 ? '' : 's'}.`,
      report,
    );
  }
  if (report.needsConfirmation && !confirm) {
    throw new ImportRefused('unconfirmed', `Nothing was imported. ${report.needsConfirmation}`, report);
  }
}
