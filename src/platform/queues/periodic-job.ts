import { Logger, type OnModuleDestroy } from '@nestjs/common';

/** Work that every server repeats at an interval. A run that fails is logged with `warning`, and the next one follows. */
export abstract class PeriodicJob implements OnModuleDestroy {
  protected abstract readonly intervalMs: number;
  protected abstract readonly warning: string;
  private timer: NodeJS.Timeout | undefined;

  abstract run(): Promise<void>;

  /** Runs now, and then at the interval. */
  start(): Promise<void> {
    this.schedule();
    return this.runOrWarn();
  }

  /** Like `start`, but the first run comes after one interval. */
  schedule(): void {
    this.timer = setInterval(() => void this.runOrWarn(), this.intervalMs).unref();
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
  }

  private runOrWarn(): Promise<void> {
    return this.run().catch((error: unknown) =>
      new Logger(this.constructor.name).warn(`${this.warning}: ${String(error)}`),
    );
  }
}
