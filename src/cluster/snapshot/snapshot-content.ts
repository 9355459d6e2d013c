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
  fragments: Deflated[];
  checksum: string;
  /** How many it lists. */
  users: number;
}

const compress = (lines: string[]): Deflated =>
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
  const checksum = await checksumOf(fragments);
  return { version, fragments: [...fragments, compress([`end:${checksum}`])], checksum, users: blocks.users };
}

async function checksumOf(fragments: Deflated[]): Promise<string> {
  const checksum = createHash('sha256');
  for (const fragment of fragments) checksum.update(await inflateFragments([fragment]));
  return checksum.digest('hex');
}
