import { createHash, hash } from 'node:crypto';
import { type DirectoryVersion, schemaStateOf } from '../../organizations/directory-version.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { type Deflated, GZIP, plainOf } from '../../platform/http/gzip.js';
import type { Visibility } from '../../scim-tokens/visibility.js';
import {
  type GroupRow,
  readBlocks,
  readGroups,
  readUsers,
  type Selection,
  unknownNames,
  type UserRow,
} from './snapshot-rows.js';

/** The lines are described in docs/cluster.md. rollcall-sync refuses a format or a line that it does not know. */
const FORMAT = 'rollcall-snapshot:1';
/** Roughly what a block's bookkeeping takes. */
const BLOCK_BYTES = 600;

interface Block {
  lines: Deflated;
  /** A bit for each group, by its place in their list: whether these lines refer to it. */
  groupBits: Uint8Array;
}

/** By names that stand for their content, so that one is never stale, only unused. */
export type Blocks = Map<string, Block>;

export interface Content {
  fragments: Deflated[];
  checksum: string;
  users: number;
  blocks: Blocks;
  /** What it takes in memory. */
  bytes: number;
}

const deflated = (text: string): Deflated => GZIP.encode(Buffer.from(text));

/** Reads only the blocks that `blocks` lacks, and leaves this snapshot's there. `reader` must see one moment. */
export async function buildContent(
  reader: Reader,
  version: DirectoryVersion,
  visibility: Visibility,
  selection: Selection,
  blocks: Blocks,
): Promise<Content> {
  const unknown = await unknownNames(reader, visibility, selection);
  const groups = await readGroups(reader, visibility, selection);
  const rows = await readBlocks(reader, visibility, selection);
  // A user's line holds their groups' GIDs, which their revision does not cover.
  const basis = hash(
    'sha256',
    `${schemaStateOf(version)} ${groups.map(({ seq, gid }) => [seq, gid]).join()}`,
  );
  const names = new Map(
    rows.map(({ block, users, digest }) => [block, `${basis} ${block} ${users} ${digest}`]),
  );

  const wanted = new Set(names.values());
  for (const name of blocks.keys()) if (!wanted.has(name)) blocks.delete(name);
  const missing = [...names].filter(([, name]) => !blocks.has(name)).map(([block]) => block);
  for await (const [block, content] of packed(
    readUsers(reader, visibility, selection, groups, missing),
    groups,
  ))
    blocks.set(names.get(block)!, content);

  const ordered = [...wanted].map((name) => blocks.get(name)!);
  const fragments = [
    deflated(`${FORMAT}\n${unknown.map((name) => `unknown:${name}\n`).join('')}`),
    ...ordered.map(({ lines }) => lines),
    deflated(groupLines(groups, ordered)),
  ];
  const checksum = await checksumOf(fragments);
  fragments.push(deflated(`end:${checksum}\n`));
  const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);
  return {
    fragments,
    checksum,
    users: sum(rows.map(({ users }) => users)),
    blocks,
    bytes: sum([
      ...fragments.map(({ bytes }) => bytes.length),
      ...ordered.map(({ groupBits }) => groupBits.length + BLOCK_BYTES),
    ]),
  };
}

/** Compresses each block as it comes, so that the text is never held whole. */
async function* packed(
  batches: AsyncIterable<UserRow[]>,
  groups: GroupRow[],
): AsyncGenerator<[number, Block]> {
  const places = new Map(groups.map(({ gid }, place) => [String(gid), place]));
  let users: UserRow[] = [];
  function pack(): [number, Block] {
    let text = '';
    const groupBits = new Uint8Array(Math.ceil(groups.length / 8));
    for (const { fields, gid, gids, keyLines } of users) {
      for (const held of [gid, ...gids.split(',')]) {
        const place = places.get(held);
        if (place !== undefined) groupBits[place >> 3]! |= 1 << (place & 7);
      }
      text += `${fields}:${gids}\n${keyLines}`;
    }
    return [users[0]!.block, { lines: deflated(text), groupBits }];
  }
  for await (const batch of batches) {
    for (const user of batch) {
      if (users.length > 0 && user.block !== users[0]!.block) {
        yield pack();
        users = [];
      }
      users.push(user);
    }
  }
  if (users.length > 0) yield pack();
}

function groupLines(groups: GroupRow[], blocks: Block[]): string {
  return groups
    .filter((_, place) => blocks.some(({ groupBits }) => groupBits[place >> 3]! & (1 << (place & 7))))
    .map(({ name, gid, sudo }) => `group:${name}:${gid}:${sudo ? 'sudo' : ''}\n`)
    .join('');
}

async function checksumOf(fragments: Deflated[]): Promise<string> {
  const checksum = createHash('sha256');
  for (const fragment of fragments) checksum.update(await plainOf([fragment]));
  return checksum.digest('hex');
}
