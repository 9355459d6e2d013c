import { type DirectoryVersion, schemaStateOf } from '../../organizations/directory-version.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { type Deflated, GZIP } from '../../platform/http/gzip.js';
import {
  blocksWithPrimaryGids,
  type GroupRow,
  readBlocks,
  readUsers,
  type Selection,
  type UserRow,
} from './snapshot-rows.js';

/** Roughly the memory that a block takes beside its lines. */
const BLOCK_OVERHEAD_BYTES = 600;

interface Block {
  digest: string;
  users: number;
  lines: Deflated;
  /** A bit for each entry of `UserBlocks.bitOfGid`: whether these lines refer to that GID. */
  gidBits: Uint8Array;
}

/** The users' lines of one snapshot, compressed in blocks, so that a change rebuilds only the blocks that it touches. */
export class UserBlocks {
  private blocks = new Map<number, Block>();
  private schemaState = '';
  private gidOfGroup = new Map<number, number>();
  /** Only added to, so that a new or a deleted group leaves the blocks valid. */
  private readonly bitOfGid = new Map<string, number>();

  /** Brings the blocks up to what `reader` sees, which must be a single moment. */
  async update(
    reader: Reader,
    version: DirectoryVersion,
    selection: Selection,
    groups: GroupRow[],
  ): Promise<void> {
    await this.dropOutdatedByGroups(reader, version, selection, groups);
    const rows = await readBlocks(reader, selection);
    const digests = new Map(rows.map(({ block, users, digest }) => [block, `${users} ${digest}`]));
    for (const [block, { digest }] of this.blocks)
      if (digests.get(block) !== digest) this.blocks.delete(block);
    const missing = [...digests.keys()].filter((block) => !this.blocks.has(block));
    for await (const users of byBlock(readUsers(reader, selection, groups, missing))) {
      const { block } = users[0]!;
      this.blocks.set(block, this.compress(users, digests.get(block)!));
    }
    this.blocks = new Map(rows.map(({ block }) => [block, this.blocks.get(block)!]));
  }

  /** In the order in which the users were created. */
  get lines(): Deflated[] {
    return [...this.blocks.values()].map(({ lines }) => lines);
  }

  get users(): number {
    return [...this.blocks.values()].reduce((sum, { users }) => sum + users, 0);
  }

  get overheadBytes(): number {
    return this.blocks.size * (BLOCK_OVERHEAD_BYTES + Math.ceil(this.bitOfGid.size / 8));
  }

  /** The groups that have a listed user as a member, or are one's primary group. */
  inUse(groups: GroupRow[]): GroupRow[] {
    const blocks = [...this.blocks.values()];
    return groups.filter(({ gid }) => {
      const bit = this.bitOfGid.get(String(gid))!;
      return blocks.some(({ gidBits }) => (gidBits[bit >> 3] ?? 0) & (1 << (bit & 7)));
    });
  }

  /** A user's line depends on their groups' GIDs, which their revision does not cover. */
  private async dropOutdatedByGroups(
    reader: Reader,
    version: DirectoryVersion,
    selection: Selection,
    groups: GroupRow[],
  ): Promise<void> {
    const isRenumbered = groups.some(({ seq, gid }) => (this.gidOfGroup.get(seq) ?? gid) !== gid);
    if (isRenumbered || schemaStateOf(version) !== this.schemaState) {
      this.blocks.clear();
      this.bitOfGid.clear();
    }
    const newGids = groups.map(({ gid }) => gid).filter((gid) => !this.bitOfGid.has(String(gid)));
    if (newGids.length > 0 && this.blocks.size > 0)
      for (const block of await blocksWithPrimaryGids(reader, selection, newGids)) this.blocks.delete(block);
    for (const gid of newGids) this.bitOfGid.set(String(gid), this.bitOfGid.size);
    this.schemaState = schemaStateOf(version);
    this.gidOfGroup = new Map(groups.map(({ seq, gid }) => [seq, gid]));
  }

  private compress(users: UserRow[], digest: string): Block {
    let text = '';
    const gidBits = new Uint8Array(Math.ceil(this.bitOfGid.size / 8));
    for (const { fields, gid, gids, keyLines } of users) {
      for (const held of [gid, ...gids.split(',')]) {
        const bit = this.bitOfGid.get(held);
        if (bit !== undefined) gidBits[bit >> 3]! |= 1 << (bit & 7);
      }
      text += `${fields}:${gids}\n${keyLines}`;
    }
    return { digest, users: users.length, lines: GZIP.encode(Buffer.from(text)), gidBits };
  }
}

/** Yields one block's users at a time, so that the whole text is never in memory. */
async function* byBlock(batches: AsyncIterable<UserRow[]>): AsyncGenerator<UserRow[]> {
  let users: UserRow[] = [];
  for await (const batch of batches) {
    for (const user of batch) {
      if (users.length > 0 && user.block !== users[0]!.block) {
        yield users;
        users = [];
      }
      users.push(user);
    }
  }
  if (users.length > 0) yield users;
}
