import { promisify } from 'node:util';
import { constants, crc32, deflateRawSync, gunzip, gunzipSync, type ZlibOptions } from 'node:zlib';
import type { LazyChunk } from './http-adapter.js';
import type { Encoding, Fragment } from './fragment.js';

/**
 * A piece of text that was compressed on its own. It ends on a byte boundary and does not refer to earlier data, so
 * any sequence of such pieces can be joined into one ordinary gzip stream. The cached parts of a page therefore
 * never have to be compressed again.
 */
export interface Deflated extends Fragment {
  /** Uncompressed length in bytes. */
  readonly length: number;
  /** CRC-32 of the uncompressed text. */
  readonly crc: number;
  /** Used to combine checksums: crc(a + b) = crc(a) × b.shift XOR crc(b). */
  readonly shift: number;
}

const HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);
const LAST_EMPTY_BLOCK = 0x0003;
/** Text of fewer bytes than this is not worth compressing. */
const MIN_BYTES_TO_COMPRESS = 400;

// A gzip stream ends with the CRC-32 of all its text, which is computed here from the CRCs of the pieces. A CRC is
// a polynomial over GF(2), written with its lowest term in the highest bit.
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

/** The `shift` of a text of this length: the polynomial x to the power of 8 × length. */
function shiftFor(length: number): number {
  let power = ONE;
  for (let square = X_TO_THE_8; length > 0; length >>>= 1, square = multiply(square, square)) {
    if (length & 1) power = multiply(square, power);
  }
  return power;
}

/** A deflate block that holds its text uncompressed. */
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
  // zlib returns a slice of a larger buffer. Copy it, so that the cache does not keep the whole buffer alive.
  return Buffer.from(new Uint8Array(output).buffer);
}

function gzipStream(fragments: Deflated[]): Buffer[] {
  const crc = fragments.reduce((before, { shift, crc }) => multiply(shift, before) ^ crc, 0);
  const trailer = Buffer.alloc(10);
  trailer.writeUInt16LE(LAST_EMPTY_BLOCK, 0);
  trailer.writeUInt32LE(crc >>> 0, 2);
  trailer.writeUInt32LE(uncompressedLength(fragments) >>> 0, 6);
  return [HEADER, ...fragments.map(({ bytes }) => bytes), trailer];
}

export const GZIP: Encoding<Deflated> = {
  name: 'gzip',

  encode(plain) {
    const bytes = plain.length < MIN_BYTES_TO_COMPRESS ? storedBlock(plain) : deflate(plain);
    return { bytes, length: plain.length, crc: crc32(plain), shift: shiftFor(plain.length) };
  },

  join: gzipStream,
};

export function isDeflated(fragment: Fragment): fragment is Deflated {
  return 'crc' in fragment;
}

export function uncompressedLength(fragments: Deflated[]): number {
  return fragments.reduce((sum, { length }) => sum + length, 0);
}

/** The arguments for `gunzip` that decompress these fragments into a single buffer. */
function gunzipArguments(fragments: Deflated[]): [Buffer, ZlibOptions] {
  return [
    Buffer.concat(gzipStream(fragments)),
    { chunkSize: uncompressedLength(fragments) + constants.Z_MIN_CHUNK },
  ];
}

const inflate = promisify(gunzip);

/** Decompresses these fragments into one buffer, off the main thread. */
export function inflateFragments(fragments: Deflated[]): Promise<Buffer> {
  return inflate(...gunzipArguments(fragments));
}

/** A chunk that is decompressed only when it is about to be sent. */
export function decompressLater(fragment: Deflated): LazyChunk {
  return { length: fragment.length, toBuffer: () => gunzipSync(...gunzipArguments([fragment])) };
}
