import { Injectable } from '@nestjs/common';
import type { CommittedChange } from '../../organizations/change.js';
import type { WriteHook } from '../../organizations/write-hooks.js';
import { ReadPool } from '../../platform/database/read-pool.js';
import { Unauthenticated } from '../../platform/errors/domain-errors.js';
import { type MachineGroupVersion, MachineSnapshots, type SnapshotSummary } from './machine-snapshots.js';
import { type CallingMachine, INVALID_CREDENTIAL } from './machine.guard.js';

/** How soon a change is noticed that was made through another instance or by a command. */
const POLL_MS = 300;
const CREDENTIAL_CHECK_MS = 1500;

interface Waiter {
  machine: CallingMachine;
  /** Whether this is the checksum of the snapshot that it has. */
  has: (checksum: string) => boolean;
  end: (outcome?: SnapshotSummary | Error) => void;
}

/**
 * Holds machines' requests open until their snapshot changes. They hold no database connection: one query for all of
 * them polls the versions, which unlike LISTEN also works through PgBouncer. Nothing is polled while nobody waits.
 */
@Injectable()
export class WaitingMachines implements WriteHook {
  /** By the id of their machine group. */
  private readonly waiters = new Map<string, Set<Waiter>>();
  /** The machine groups whose new snapshot is being built. Changes that arrive meanwhile share the next build. */
  private readonly comparing = new Set<string>();
  private timer: NodeJS.Timeout | undefined;
  private credentialsCheckedAt = 0;
  private isClosed = false;

  constructor(
    private readonly pool: ReadPool,
    private readonly snapshots: MachineSnapshots,
  ) {}

  /** Resolves with the current snapshot as soon as that differs from the machine's, or with undefined at `signal`. */
  async waitForChange(
    machine: CallingMachine,
    has: Waiter['has'],
    signal: AbortSignal,
  ): Promise<SnapshotSummary | undefined> {
    const snapshot = await this.snapshots.summary(machine);
    if (!has(await snapshot.checksum)) return snapshot;
    if (this.isClosed || signal.aborted) return undefined;
    const { machineGroupId } = machine;
    const waiters = this.waiters.get(machineGroupId) ?? new Set();
    this.waiters.set(machineGroupId, waiters);
    return new Promise((resolve, reject) => {
      const waiter: Waiter = {
        machine,
        has,
        end: (outcome) => {
          if (waiters.delete(waiter) && waiters.size === 0) this.waiters.delete(machineGroupId);
          if (outcome instanceof Error) reject(outcome);
          else resolve(outcome);
        },
      };
      waiters.add(waiter);
      signal.addEventListener('abort', () => waiter.end());
      this.schedulePoll();
    });
  }

  /** A change that is made through this instance need not wait for the next poll. */
  async afterCommit({ tenant }: CommittedChange): Promise<void> {
    const isConcerned = ([first]: Set<Waiter>): boolean => first!.machine.tenant.id === tenant.id;
    await this.poll([...this.waiters].filter(([, waiters]) => isConcerned(waiters)).map(([id]) => id));
  }

  /** Answers every waiting machine, so that a shutdown need not wait for them. */
  close(): void {
    this.isClosed = true;
    for (const waiter of this.all()) waiter.end();
  }

  private all(): Waiter[] {
    return [...this.waiters.values()].flatMap((waiters) => [...waiters]);
  }

  private schedulePoll(): void {
    if (this.timer || this.waiters.size === 0) return;
    this.timer = setTimeout(() => {
      void this.poll([...this.waiters.keys()]).finally(() => {
        this.timer = undefined;
        this.schedulePoll();
      });
    }, POLL_MS).unref();
  }

  private async poll(machineGroupIds: string[]): Promise<void> {
    if (machineGroupIds.length === 0) return;
    try {
      for (const current of await this.snapshots.versionsOf(machineGroupIds)) void this.compare(current);
      if (performance.now() - this.credentialsCheckedAt > CREDENTIAL_CHECK_MS) await this.endRevoked();
    } catch (error) {
      // Without the database nobody can be told that nothing has changed.
      for (const waiter of this.all()) waiter.end(error as Error);
    }
  }

  private async compare(current: MachineGroupVersion): Promise<void> {
    const { machineGroupId, version } = current;
    if (this.comparing.has(machineGroupId)) return;
    const unchecked = [...(this.waiters.get(machineGroupId) ?? [])].filter(
      ({ machine }) => machine.version !== version,
    );
    if (unchecked.length === 0) return;
    this.comparing.add(machineGroupId);
    try {
      const snapshot = await this.snapshots.summary(current);
      // If it has lost a key it has changed, and the machines should not have to wait for its checksum.
      const checksum = snapshot.hasLostKeys ? undefined : await snapshot.checksum;
      for (const waiter of unchecked) {
        if (checksum && waiter.has(checksum)) waiter.machine.version = version;
        else waiter.end(snapshot);
      }
    } catch (error) {
      for (const waiter of unchecked) waiter.end(error as Error);
    } finally {
      this.comparing.delete(machineGroupId);
    }
  }

  private async endRevoked(): Promise<void> {
    this.credentialsCheckedAt = performance.now();
    const waiters = this.all();
    const rows = await this.pool.query<{ hash: string }>(
      `SELECT hash FROM string_to_table($1, ',') hash WHERE NOT EXISTS (SELECT FROM machines WHERE credential_hash = hash)`,
      [waiters.map(({ machine }) => machine.credentialHash).join()],
    );
    const revoked = new Set(rows.map(({ hash }) => hash));
    for (const waiter of waiters)
      if (revoked.has(waiter.machine.credentialHash)) waiter.end(new Unauthenticated(INVALID_CREDENTIAL));
  }
}
