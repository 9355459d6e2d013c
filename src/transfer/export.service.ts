import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Injectable } from '@nestjs/common';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { AuditService } from '../audit/audit.service.js';
import { Database } from '../platform/database/database.js';
import { exportCsv } from './export/csv-export.js';
import { ExportedDirectory } from './export/exported-directory.js';
import { checkBaseDn, exportLdif } from './export/ldif-export.js';

export interface ExportOptions {
  format: 'csv' | 'ldif';
  /** Where the LDIF's tree hangs; `dc=<organization>` by default. */
  baseDn?: string;
}

@Injectable()
export class ExportService {
  constructor(
    private readonly database: Database,
    private readonly audit: AuditService,
  ) {}

  /** Writes one state of the directory, as fast as `output` takes it. */
  async write(tenant: Tenant, actor: Actor, options: ExportOptions, output: Writable): Promise<void> {
    const { format } = options;
    const baseDn = checkBaseDn(options.baseDn ?? `dc=${tenant.name}`);
    await this.audit.record(tenant, actor, this.database.manager, {
      action: 'directory.export',
      details: { format },
    });
    await this.database.transaction(
      (manager) => {
        const directory = new ExportedDirectory(manager, tenant);
        return pipeline(format === 'csv' ? exportCsv(directory) : exportLdif(directory, baseDn), output);
      },
      { long: true, snapshot: true },
    );
  }
}
