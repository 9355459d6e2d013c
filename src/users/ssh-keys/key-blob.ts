import { ECDH } from 'node:crypto';

export const KEY_TYPE: string = '(?:ssh|ecdsa|sk)-[a-z0-9@.-]+';

/** Why a key's binary form is refused, as the end of a sentence about the key. */
export class BadKey extends Error {}

/** Reads the length-prefixed fields of the SSH wire format (RFC 4251 §5). */
class Fields {
  offset: number = 0;

  constructor(private readonly blob: Buffer) {}

  next(): Buffer {
    const start = this.offset + 4;
    const end = start <= this.blob.length ? start + this.blob.readUInt32BE(this.offset) : Infinity;
    if (end > this.blob.length) throw new BadKey('is cut off or damaged');
    this.offset = end;
    return this.blob.subarray(start, end);
  }

  end(): void {
    if (this.offset !== this.blob.length) throw new BadKey('has extra data after the key');
  }
}

function ed25519(fields: Fields): void {
  if (fields.next().length !== 32) throw new BadKey('is not a valid Ed25519 key');
}

function ecdsa(fields: Fields, sshCurve: string, curve: string): void {
  const named = fields.next().toString('latin1');
  const point = fields.next();
  const bad = new BadKey('is not a valid ECDSA key');
  // OpenSSH reads uncompressed points only.
  if (named !== sshCurve || point[0] !== 4) throw bad;
  try {
    ECDH.convertKey(point, curve);
  } catch {
    throw bad;
  }
}

/** The size in bits of a positive odd number, which both parts of an RSA key are. */
function oddNumberBits(number: Buffer): number {
  const first = number.findIndex((byte) => byte !== 0);
  if (first < 0 || number[0]! >= 0x80 || number.at(-1)! % 2 === 0) throw new BadKey('is not a valid RSA key');
  return (number.length - first) * 8 - (Math.clz32(number[first]!) - 24);
}

function rsa(fields: Fields): void {
  if (oddNumberBits(fields.next()) < 2) throw new BadKey('is not a valid RSA key');
  const bits = oddNumberBits(fields.next());
  if (bits < 2048 || bits > 16384) {
    throw new BadKey(`is an RSA key of ${bits} bits; from 2048 to 16384 are accepted`);
  }
}

const READERS = new Map<string, (fields: Fields) => void>([
  ['ssh-ed25519', ed25519],
  ['ssh-rsa', rsa],
  ['ecdsa-sha2-nistp256', (fields) => ecdsa(fields, 'nistp256', 'prime256v1')],
  ['ecdsa-sha2-nistp384', (fields) => ecdsa(fields, 'nistp384', 'secp384r1')],
  ['ecdsa-sha2-nistp521', (fields) => ecdsa(fields, 'nistp521', 'secp521r1')],
  ['sk-ssh-ed25519@openssh.com', ed25519],
  ['sk-ecdsa-sha2-nistp256@openssh.com', (fields) => ecdsa(fields, 'nistp256', 'prime256v1')],
]);

/** Checks a public key's binary form from end to end, and returns its type. */
export function typeOf(base64: string): string {
  const blob = Buffer.from(base64, 'base64');
  if (blob.toString('base64') !== base64) throw new BadKey('is cut off or damaged');
  const fields = new Fields(blob);
  const type = readKey(fields);
  fields.end();
  return type;
}

/** How many characters the key takes with which this text begins, or Infinity if it has no whole one. */
export function encodedLength(base64: string): number {
  const fields = new Fields(Buffer.from(base64, 'base64'));
  try {
    readKey(fields);
    return Math.ceil(fields.offset / 3) * 4;
  } catch (error) {
    if (error instanceof BadKey) return Infinity;
    throw error;
  }
}

function readKey(fields: Fields): string {
  const type = fields.next().toString('latin1');
  const read = READERS.get(type);
  if (!read) throw new BadKey('is of a type that is not accepted; use Ed25519, ECDSA or RSA');
  read(fields);
  // A hardware key ends with the application it was made for.
  if (type.startsWith('sk-')) fields.next();
  return type;
}

/** How many public keys of any type begin in this text, told by the encoded name of their type. */
export function countKeys(text: string): number {
  return text.match(/AAAA[A-Z][A-Za-z0-9+/]{19}/g)?.filter(beginsKey).length ?? 0;
}

function beginsKey(base64: string): boolean {
  return new RegExp(`^${KEY_TYPE}`).test(Buffer.from(base64, 'base64').toString('latin1', 4));
}
