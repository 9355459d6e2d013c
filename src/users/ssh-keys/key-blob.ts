import { ECDH } from 'node:crypto';

export const KEY_TYPE: string = '(?:ssh|ecdsa|sk)-[a-z0-9@.-]+';
const STARTS_WITH_KEY_TYPE = new RegExp(`^${KEY_TYPE}`);

/** The message continues a sentence that begins with the field's name, as in "key is cut off or damaged". */
export class InvalidKey extends Error {}

/** Reads the length-prefixed fields of the SSH wire format (RFC 4251 §5). */
class FieldReader {
  offset: number = 0;

  constructor(private readonly blob: Buffer) {}

  next(): Buffer {
    const start = this.offset + 4;
    const end = start <= this.blob.length ? start + this.blob.readUInt32BE(this.offset) : Infinity;
    if (end > this.blob.length) throw new InvalidKey('is cut off or damaged');
    this.offset = end;
    return this.blob.subarray(start, end);
  }

  end(): void {
    if (this.offset !== this.blob.length) throw new InvalidKey('has extra data after the key');
  }
}

function checkEd25519(fields: FieldReader): void {
  if (fields.next().length !== 32) throw new InvalidKey('is not a valid Ed25519 key');
}

function checkEcdsa(fields: FieldReader, sshCurve: string, curve: string): void {
  const named = fields.next().toString('latin1');
  const point = fields.next();
  const bad = new InvalidKey('is not a valid ECDSA key');
  // OpenSSH reads uncompressed points only.
  if (named !== sshCurve || point[0] !== 4) throw bad;
  try {
    ECDH.convertKey(point, curve);
  } catch {
    throw bad;
  }
}

/** Returns the size in bits of an RSA exponent or modulus. Throws unless it is positive and odd, as both must be. */
function oddNumberBits(number: Buffer): number {
  const first = number.findIndex((byte) => byte !== 0);
  if (first < 0 || number[0]! >= 0x80 || number.at(-1)! % 2 === 0)
    throw new InvalidKey('is not a valid RSA key');
  // sshd ignores extra zeros, so with them a revoked key could come back under another fingerprint.
  if (first > (number[first]! >= 0x80 ? 1 : 0))
    throw new InvalidKey(
      'is an RSA key with needless zeros before a number. Export it again with "ssh-keygen -y"',
    );
  return (number.length - first) * 8 - (Math.clz32(number[first]!) - 24);
}

function checkRsa(fields: FieldReader): void {
  if (oddNumberBits(fields.next()) < 2) throw new InvalidKey('is not a valid RSA key');
  const bits = oddNumberBits(fields.next());
  if (bits < 2048 || bits > 16384) {
    throw new InvalidKey(`is an RSA key of ${bits} bits; from 2048 to 16384 are accepted`);
  }
}

const CHECKS_BY_TYPE = new Map<string, (fields: FieldReader) => void>([
  ['ssh-ed25519', checkEd25519],
  ['ssh-rsa', checkRsa],
  ['ecdsa-sha2-nistp256', (fields) => checkEcdsa(fields, 'nistp256', 'prime256v1')],
  ['ecdsa-sha2-nistp384', (fields) => checkEcdsa(fields, 'nistp384', 'secp384r1')],
  ['ecdsa-sha2-nistp521', (fields) => checkEcdsa(fields, 'nistp521', 'secp521r1')],
  ['sk-ssh-ed25519@openssh.com', checkEd25519],
  ['sk-ecdsa-sha2-nistp256@openssh.com', (fields) => checkEcdsa(fields, 'nistp256', 'prime256v1')],
]);

/** Checks the whole of a public key's binary form, and returns its type. */
export function readKeyType(base64: string): string {
  const blob = Buffer.from(base64, 'base64');
  if (blob.toString('base64') !== base64) throw new InvalidKey('is cut off or damaged');
  const fields = new FieldReader(blob);
  const type = readKey(fields);
  fields.end();
  return type;
}

/** Returns the length in characters of the key at the start of this base64 text, or Infinity if the key is incomplete. */
export function encodedLength(base64: string): number {
  const fields = new FieldReader(Buffer.from(base64, 'base64'));
  try {
    readKey(fields);
    return Math.ceil(fields.offset / 3) * 4;
  } catch (error) {
    if (error instanceof InvalidKey) return Infinity;
    throw error;
  }
}

function readKey(fields: FieldReader): string {
  const type = fields.next().toString('latin1');
  const check = CHECKS_BY_TYPE.get(type);
  if (!check) throw new InvalidKey('is of a type that is not accepted; use Ed25519, ECDSA or RSA');
  check(fields);
  // A hardware key ends with the application it was made for.
  if (type.startsWith('sk-')) fields.next();
  return type;
}

/** Whether a text holds at least this many public keys. Each is recognized by its base64, which begins with its type. */
export function holdsKeys(text: string, atLeast: number): boolean {
  const candidates = text.match(/AAAA[A-Z][A-Za-z0-9+/]{19}/g) ?? [];
  return candidates.length >= atLeast && candidates.filter(startsWithKeyType).length >= atLeast;
}

function startsWithKeyType(base64: string): boolean {
  return STARTS_WITH_KEY_TYPE.test(Buffer.from(base64, 'base64').toString('latin1', 4));
}
