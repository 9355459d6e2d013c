import { promisify } from 'node:util';
import { constants, crc32, deflateRawSync, gunzip, gunzipSync, type ZlibOptions } from 'node:zlib';
import type { Packed } from './http-adapter.js';
import type { Encoding, Fragment } from './fragment.js';

/**
 * Deflate blocks that end on a byte boundary and refer to nothing before them. Any row of these
 * makes one ordinary gzip stream, so a page costs no compression for the parts that are cached.
 */
export interface Deflated extends Fragment {
  /** Of the text, as is `crc`. */
  readonly length: number;
  readonly crc: number;
  /** What appending this much text multiplies the CRC of the text before it by. */
  readonly shift: number;
}

const HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);
const LAST_EMPTY_BLOCK = 0x0003;
/** Text shorter than this is stored as it is. */
const WORTH_DEFLATING = 400;

// A CRC is a polynomial over GF(2), written with its lowest term in the highest bit.
const CRC_POLYNOMIAL = 0xedb88320;
const ONE = 1 << 31;
const X_TO_THE_8 = 1 << 23;

function multiply(a: number, b: number): number {
  let product = 0;
  for (; a !== 0; a <<= 1) {
    if (a & ONE) product ^= b;
    b = (b >>> 1) ^ (b & 1 ? CRC_POLYNOMIAL : 0);
  }
  return product;
}

/** x to the power of 8 × length. */
function shiftFor(length: number): number {
  let power = ONE;
  for (let square = X_TO_THE_8; length > 0; length >>>= 1, square = multiply(square, square)) {
    if (length & 1) power = multiply(square, power);
  }
  return power;
}

function storedBlock(plain: Buffer): Buffer {
  const block = Buffer.alloc(5 + plain.length);
  plain.copy(block, 5);
  block.writeUInt16LE(plain.length, 1);
  block.writeUInt16LE(plain.length ^ 0xffff, 3);
  return block;
}

function deflate(plain: Buffer): Buffer {
  const output = deflateRawSync(plain, {
    level: constants.Z_BEST_SPEED,
    finishFlush: constants.Z_SYNC_FLUSH,
  });
  // A copy of its own size: the cache must not keep alive the larger buffer that this is a part of.
  return Buffer.from(new Uint8Array(output).buffer);
}

function gzipStream(fragments: Deflated[]): Buffer[] {
  const crc = fragments.reduce((before, { shift, crc }) => multiply(shift, before) ^ crc, 0);
  const trailer = Buffer.alloc(10);
  trailer.writeUInt16LE(LAST_EMPTY_BLOCK, 0);
  trailer.writeUInt32LE(crc >>> 0, 2);
  trailer.writeUInt32LE(textLength(fragments) >>> 0, 6);
  return [HEADER, ...fragments.map(({ bytes }) => bytes), trailer];
}

export const GZIP: Encoding<Deflated> = {
  name: 'gzip',

  encode(plain) {
    const bytes = plain.length < WORTH_DEFLATING ? storedBlock(plain) : deflate(plain);
    return { bytes, length: plain.length, crc: crc32(plain), shift: shiftFor(plain.length) };
  },

  join: gzipStream,
};

export function isDeflated(fragment: Fragment): fragment is Deflated {
  return 'crc' in fragment;
}

export function textLength(fragments: Deflated[]): number {
  return fragments.reduce((sum, { length }) => sum + length, 0);
}

/** The arguments that make zlib inflate these into one buffer. */
function inflating(fragments: Deflated[]): [Buffer, ZlibOptions] {
  return [Buffer.concat(gzipStream(fragments)), { chunkSize: textLength(fragments) + constants.Z_MIN_CHUNK }];
}

const inflate = promisify(gunzip);

/** The text of these fragments. It is inflated in one piece, off the main thread. */
export function plainOf(fragments: Deflated[]): Promise<Buffer> {
  return inflate(...inflating(fragments));
}

export function packedText(fragment: Deflated): Packed {
  return { length: fragment.length, unpack: () => gunzipSync(...inflating([fragment])) };
}
