import { Injectable } from '@nestjs/common';
import { ReadPool } from '../../platform/database/read-pool.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { isUuid } from '../../platform/text/uuid.js';
import type { MachineReport } from '../status/machine.entity.js';
import type { Lines } from '../text-lines.js';
import type { CallingMachine } from './machine.guard.js';

const MAX_TEXT_LENGTH = 300;
const MAX_LIST_LENGTH = 50;

@Injectable()
export class MachineReports {
  constructor(private readonly pool: ReadPool) {}

  /** Stores what the machine says of itself, and which of its organization's lock-outs it has carried out. */
  async store({ credentialHash, tenant }: CallingMachine, address: string, lines: Lines): Promise<void> {
    const counter = wholeNumber(lines, 'counter');
    if (counter === undefined) throw new InvalidInput('counter', 'must be a whole number');
    const hostname = texts(lines, 'hostname')[0]?.toLowerCase();
    await this.pool.query(
      `WITH reporter AS (
         UPDATE machines SET report = $2, address = $3, last_seen_at = now(), report_counter = $4,
           clone_seen_at = CASE WHEN $4 <= report_counter OR hostname <> $5 THEN now() ELSE clone_seen_at END
         WHERE credential_hash = $1 RETURNING id),
       carried_out AS (SELECT id FROM lock_outs WHERE organization_id = $6 AND id = ANY ($7) FOR KEY SHARE SKIP LOCKED)
       INSERT INTO lock_out_confirmations (lock_out_id, machine_id) SELECT carried_out.id, reporter.id FROM carried_out, reporter
       ON CONFLICT DO NOTHING`,
      [
        credentialHash,
        readReport(lines),
        address,
        counter,
        hostname,
        tenant.id,
        lines('locked').filter(isUuid),
      ],
    );
  }
}

function readReport(lines: Lines): MachineReport {
  return {
    version: texts(lines, 'version')[0]?.slice(0, 40).toWellFormed(),
    checksum: lines('checksum').find((checksum) => /^[0-9a-f]{64}$/.test(checksum)),
    users: wholeNumber(lines, 'users'),
    appliesSudo: lines('sudo')[0] === 'yes',
    errors: texts(lines, 'error'),
    warnings: texts(lines, 'warning'),
    leftOut: texts(lines, 'left-out'),
    leftOutTotal: wholeNumber(lines, 'left-out-total') ?? lines('left-out').length,
  };
}

/** Cut to size, and without control or direction characters, which could disguise a text on a page or in a terminal. */
function texts(lines: Lines, key: string): string[] {
  return lines(key)
    .slice(0, MAX_LIST_LENGTH)
    .map((text) =>
      text
        .slice(0, MAX_TEXT_LENGTH)
        .toWellFormed()
        .replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, ' '),
    );
}

function wholeNumber(lines: Lines, key: string): number | undefined {
  const [text = ''] = lines(key);
  return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}
