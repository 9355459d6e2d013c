import type { Chunk } from './http-adapter.js';

/** Text is encoded in pieces of about this length, so that a huge group is never held as one string. */
export const CHUNK_LENGTH: number = 2 ** 18;

/** A piece of a response body that is already encoded. Fragments can be cached, and joined in any order. */
export interface Fragment {
  readonly bytes: Buffer;
}

/** An HTTP content coding: how to encode each piece of a body, and how to join the pieces. */
export interface Encoding<Piece extends Fragment = Fragment> {
  readonly name: 'identity' | 'gzip';
  readonly encode: (plain: Buffer) => Piece;
  join(fragments: Piece[]): Chunk[];
}
