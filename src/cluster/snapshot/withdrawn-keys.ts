import { type Deflated, inflateFragments } from '../../platform/http/gzip.js';

// These limits keep the list cheap to work out and to send. A key that is beyond them still goes with the next sync.
const MAX_BLOCKS_COMPARED = 64;
const MAX_KEYS = 500;
const MAX_AGE_MS = 60_000;

const keyLinesOf = (text: string): string[] => text.split('\n').filter((line) => line.startsWith('key:'));

/**
 * The `key` lines that have lately left one snapshot, and have not come back. A machine refuses these keys at once, while
 * it is still building its new accounts.
 */
export class WithdrawnKeys {
  /** The time at which each line left, oldest first. */
  private withdrawnAt = new Map<string, number>();
  /** The lines of the outdated blocks that the current build has not yet written again. */
  private missing = new Set<string>();
  /** Whether the last build withdrew any. */
  hasGrown = false;

  get lines(): string[] {
    return [...this.withdrawnAt.keys()];
  }

  async beginBuild(outdatedBlocks: Deflated[]): Promise<void> {
    const text = await inflateFragments(outdatedBlocks.slice(0, MAX_BLOCKS_COMPARED));
    this.missing = new Set(keyLinesOf(text.toString()));
  }

  /** Must be called with the text of every block that the build writes. */
  noteBlock(text: string): void {
    if (this.missing.size + this.withdrawnAt.size === 0) return;
    for (const line of keyLinesOf(text)) {
      this.missing.delete(line);
      this.withdrawnAt.delete(line);
    }
  }

  endBuild(): void {
    const now = performance.now();
    const recent = [...this.withdrawnAt].filter(([, time]) => now - time < MAX_AGE_MS);
    // Each line is copied, because a part of a string keeps the whole string in memory.
    const added = [...this.missing]
      .slice(0, MAX_KEYS)
      .map((line) => [Buffer.from(line).toString(), now] as const);
    this.withdrawnAt = new Map([...recent, ...added].slice(-MAX_KEYS));
    this.hasGrown = added.length > 0;
    this.missing.clear();
  }
}
