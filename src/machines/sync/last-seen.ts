import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { ReadPool } from '../../platform/database/read-pool.js';

const DELAY_MS = 1000;

/** Records when machines were last heard from: in one statement a second at most, for which no request waits. */
@Injectable()
export class LastSeen implements OnModuleDestroy {
  private readonly ids = new Set<string>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly pool: ReadPool) {}

  note(machineId: string): void {
    this.ids.add(machineId);
    this.timer ??= setTimeout(() => void this.write(), DELAY_MS).unref();
  }

  async onModuleDestroy(): Promise<void> {
    clearTimeout(this.timer);
    if (this.ids.size > 0) await this.write();
  }

  private async write(): Promise<void> {
    const ids = [...this.ids];
    this.ids.clear();
    this.timer = undefined;
    // A row that is locked is being written by a report or by another instance. A failure is made good by the next request.
    await this.pool
      .query(
        'UPDATE machines SET last_seen_at = now() WHERE id IN (SELECT id FROM machines WHERE id = ANY ($1) FOR NO KEY UPDATE SKIP LOCKED)',
        [ids],
      )
      .catch(() => undefined);
  }
}
