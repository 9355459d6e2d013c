import type { Chunk } from './http-adapter.js';

/** Past this length text is cut off and encoded, so that a huge group never exists as one string. */
export const CHUNK_LENGTH: number = 2 ** 18;

/** A piece of a body in its content coding. Fragments can be cached, and joined in any order. */
export interface Fragment {
  readonly bytes: Buffer;
}

export interface Encoding<Piece extends Fragment = Fragment> {
  readonly name: 'identity' | 'gzip';
  readonly encode: (plain: Buffer) => Piece;
  join(fragments: Piece[]): Chunk[];
}
