import { type DirectoryVersion, schemaStateOf } from '../../organizations/directory-version.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { type Deflated, GZIP } from '../../platform/http/gzip.js';
import {
  blocksWithPrimaryGids,
  type GroupRow,
  readDigests,
  readUsers,
  type Selection,
  type UserRow,
} from './snapshot-rows.js';
import { WithdrawnKeys } from './withdrawn-keys.js';

/** Roughly the memory that a block takes beside its lines. */
const BLOCK_OVERHEAD_BYTES = 600;
const DIGEST_BYTES = 100;

interface Block {
  users: number;
  lines: Deflated;
  /** A bit for each entry of `UserBlocks.bitOfGid`: whether these lines refer to that GID. */
  gidBits: Uint8Array;
}

/** The users' lines of one snapshot, compressed in blocks, so that a change rebuilds only the blocks that it touches. */
export class UserBlocks {
  readonly withdrawnKeys = new WithdrawnKeys();
  /** Only those that list anyone. */
  private blocks = new Map<number, Block>();
  /** The digest that each block had when it was read. */
  private digests = new Map<number, string>();
  /** What all blocks depend on: the schema's state, and the selection. */
  private basis = '';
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
    await this.forgetOutdatedDigests(reader, version, selection, groups);
    const digests = await readDigests(reader, selection);
    const isOutdated = (block: number): boolean =>
      !digests.has(block) || digests.get(block) !== this.digests.get(block);
    await this.withdrawnKeys.beginBuild(this.remove([...this.blocks.keys()].filter(isOutdated)));
    const outdated = [...digests.keys()].filter(isOutdated);
    for await (const users of byBlock(readUsers(reader, selection, groups, outdated)))
      this.blocks.set(users[0]!.block, this.compress(users));
    this.withdrawnKeys.endBuild();
    this.digests = digests;
    this.blocks = new Map([...this.blocks].sort(([a], [b]) => a - b));
  }

  /** In the order in which the users were created. */
  get lines(): Deflated[] {
    return [...this.blocks.values()].map(({ lines }) => lines);
  }

  get users(): number {
    return [...this.blocks.values()].reduce((sum, { users }) => sum + users, 0);
  }

  get overheadBytes(): number {
    const blockBytes = BLOCK_OVERHEAD_BYTES + Math.ceil(this.bitOfGid.size / 8);
    const withdrawnBytes = this.withdrawnKeys.lines.reduce((sum, { length }) => sum + length, 0);
    return this.blocks.size * blockBytes + this.digests.size * DIGEST_BYTES + withdrawnBytes;
  }

  /** The groups that have a listed user as a member, or are one's primary group. */
  inUse(groups: GroupRow[]): GroupRow[] {
    const blocks = [...this.blocks.values()];
    return groups.filter(({ gid }) => {
      const bit = this.bitOfGid.get(String(gid))!;
      return blocks.some(({ gidBits }) => (gidBits[bit >> 3] ?? 0) & (1 << (bit & 7)));
    });
  }

  /** Returns the lines that the blocks held. */
  private remove(blocks: number[]): Deflated[] {
    const lines = blocks.map((block) => this.blocks.get(block)!.lines);
    for (const block of blocks) this.blocks.delete(block);
    return lines;
  }

  /** A user's line also depends on the selection and on their groups' GIDs, which their revision does not cover. */
  private async forgetOutdatedDigests(
    reader: Reader,
    version: DirectoryVersion,
    selection: Selection,
    groups: GroupRow[],
  ): Promise<void> {
    const { visibility, requiredGroups, listsEveryone } = selection;
    const basis = JSON.stringify([
      schemaStateOf(version),
      visibility.groupIds,
      requiredGroups,
      listsEveryone,
    ]);
    const isRenumbered = groups.some(({ seq, gid }) => (this.gidOfGroup.get(seq) ?? gid) !== gid);
    if (isRenumbered || basis !== this.basis) {
      this.digests.clear();
      this.bitOfGid.clear();
    }
    const newGids = groups.map(({ gid }) => gid).filter((gid) => !this.bitOfGid.has(String(gid)));
    if (newGids.length > 0 && this.digests.size > 0)
      for (const block of await blocksWithPrimaryGids(reader, selection, newGids)) this.digests.delete(block);
    for (const gid of newGids) this.bitOfGid.set(String(gid), this.bitOfGid.size);
    this.basis = basis;
    this.gidOfGroup = new Map(groups.map(({ seq, gid }) => [seq, gid]));
  }

  private compress(users: UserRow[]): Block {
    let text = '';
    const gidBits = new Uint8Array(Math.ceil(this.bitOfGid.size / 8));
    for (const { fields, gid, gids, keyLines } of users) {
      for (const held of [gid, ...gids.split(',')]) {
        const bit = this.bitOfGid.get(held);
        if (bit !== undefined) gidBits[bit >> 3]! |= 1 << (bit & 7);
      }
      text += `${fields}:${gids}\n${keyLines}`;
    }
    this.withdrawnKeys.noteBlock(text);
    return { users: users.length, lines: GZIP.encode(Buffer.from(text)), gidBits };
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
