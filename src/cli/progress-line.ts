const QUIET_START_MS = 2000;

/**
 * Shows the progress of a long command: as one line that is updated on a terminal, or as a line every few seconds
 * in a log. A command that ends within two seconds shows nothing.
 */
export class ProgressLine {
  private dueAt = Date.now() + QUIET_START_MS;
  private isShown = false;

  constructor(private readonly output: Pick<NodeJS.WriteStream, 'isTTY' | 'write'>) {}

  show(step: string, done: number, total: number): void {
    if (Date.now() < this.dueAt) return;
    const text = `${step}: ${Math.floor((100 * done) / total)}%`;
    this.clear();
    this.isShown = this.output.isTTY;
    this.output.write(this.isShown ? text : `${text}\n`);
    this.dueAt = Date.now() + (this.isShown ? 200 : 5000);
  }

  clear(): void {
    if (this.isShown) this.output.write('\r\x1b[K');
    this.isShown = false;
  }
}
