import { createHash } from 'node:crypto';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { type Deflated, GZIP, inflateFragments } from '../../platform/http/gzip.js';
import { readGroups, type Selection } from './snapshot-rows.js';
import type { UserBlocks } from './user-blocks.js';

/** What to put in a snapshot. A machine group is one source of it, and a SCIM token with its `groups=` is another. */
export interface SnapshotPlan extends Selection {
  version: DirectoryVersion;
  /** The format, and whatever else comes before the users. */
  firstLines: string[];
  /** The `seq`s of the groups whose lines end in `sudo`. */
  sudoGroups?: number[];
}

export interface Content {
  version: DirectoryVersion;
  /** Everything but the last line, which holds the checksum. */
  fragments: Deflated[];
  /** How many it lists. */
  users: number;
}

export const compress = (lines: string[]): Deflated =>
  GZIP.encode(Buffer.from(lines.map((line) => `${line}\n`).join('')));

/** `reader` must see the same moment as the one that read the plan. `blocks` are an earlier snapshot's, and are updated. */
export async function buildContent(reader: Reader, plan: SnapshotPlan, blocks: UserBlocks): Promise<Content> {
  const { version, firstLines, listsEveryone, sudoGroups = [] } = plan;
  const groups = await readGroups(reader, plan);
  await blocks.update(reader, version, plan, groups);
  const groupLines = (listsEveryone ? groups : blocks.inUse(groups)).map(
    ({ seq, name, gid }) => `group:${name}:${gid}:${sudoGroups.includes(seq) ? 'sudo' : ''}`,
  );
  const fragments = [compress(firstLines), ...blocks.lines, compress(groupLines)];
  return { version, fragments, users: blocks.users };
}

export async function checksumOf(fragments: Deflated[]): Promise<string> {
  const checksum = createHash('sha256');
  const inflate = (at: number): Promise<Buffer> => inflateFragments(fragments.slice(at, at + 1));
  // Another thread decompresses the next fragment while this one is hashed. Taking more at once costs memory.
  for (let at = 0, next = inflate(0); at < fragments.length;) {
    const text = await next;
    next = inflate(++at);
    checksum.update(text);
  }
  return checksum.digest('hex');
}
