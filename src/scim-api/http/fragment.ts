/** A piece of a body in its content coding. Fragments can be cached, and joined in any order. */
export interface Fragment {
  readonly bytes: Buffer;
}

export interface Encoding<Piece extends Fragment = Fragment> {
  readonly name: 'identity' | 'gzip';
  encode(plain: Buffer): Piece | Promise<Piece>;
  join(fragments: Piece[]): Buffer[];
}
