import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import { Client } from './http.js';

const [USER_PRESENT, USER_VERIFIED, HAS_CREDENTIAL] = [0x01, 0x04, 0x40];
const sha256 = (data: string | Buffer) => createHash('sha256').update(data).digest();
const encode = (data: Uint8Array) => Buffer.from(data).toString('base64url');

/** Ways in which an answer can differ from that of a sound browser and device. */
export interface Deviation {
  origin?: string;
  rpId?: string;
  verified?: boolean;
  counter?: number;
  format?: string;
}

/** A device with one ES256 passkey, together with the part of a browser that talks to it. */
export class Authenticator {
  counter = 0;
  userHandle = '';
  private readonly keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });

  constructor(
    readonly origin: string,
    readonly id = randomBytes(16),
  ) {}

  create(options: any, deviation: Deviation = {}) {
    this.userHandle = options.user.id;
    const { x, y } = this.keys.publicKey.export({ format: 'jwk' });
    const bytes = (text?: string) => new Uint8Array(Buffer.from(text!, 'base64url'));
    // prettier-ignore
    const coseKey = new Map<number, any>([[1, 2], [3, -7], [-1, 1], [-2, bytes(x)], [-3, bytes(y)]]);
    const authData = Buffer.concat([
      this.header(options.rp.id, HAS_CREDENTIAL, deviation),
      Buffer.alloc(16),
      Buffer.from([this.id.length >> 8, this.id.length & 255]),
      this.id,
      isoCBOR.encode(coseKey),
    ]);
    const attestation = new Map<string, any>([
      ['fmt', deviation.format ?? 'none'],
      ['attStmt', new Map()],
      ['authData', new Uint8Array(authData)],
    ]);
    return this.credential({
      clientDataJSON: encode(this.clientData('webauthn.create', options, deviation)),
      attestationObject: encode(isoCBOR.encode(attestation)),
    });
  }

  get(options: any, deviation: Deviation = {}) {
    this.counter++;
    const authData = this.header(options.rpId, 0, deviation);
    const clientData = this.clientData('webauthn.get', options, deviation);
    return this.credential({
      clientDataJSON: encode(clientData),
      authenticatorData: encode(authData),
      signature: encode(sign('sha256', Buffer.concat([authData, sha256(clientData)]), this.keys.privateKey)),
      userHandle: this.userHandle,
    });
  }

  /** Adds this passkey to the client's account, and returns the server's view of it. */
  async addTo(client: Client, proof: object, name?: string) {
    const credential = this.create(await client.ok('POST', '/api/session/passkeys/options', proof));
    return client.ok('POST', '/api/session/passkeys', { name, credential });
  }

  /** Accepts an invitation with this passkey, which signs the client in. */
  async accept(client: Client, token: string, code?: string) {
    const credential = this.create(
      await client.ok('POST', '/api/invitation/passkey/options', { token, code }),
    );
    await client.ok('POST', '/api/invitation/passkey', { token, credential });
    return client;
  }

  async signIn(client: Client, deviation?: Deviation) {
    const credential = this.get(await client.ok('POST', '/api/auth/passkey/options'), deviation);
    return client.send('POST', '/api/auth/passkey', { credential });
  }

  /** A fresh proof of identity for the client's account. */
  async proof(client: Client) {
    return { passkey: this.get(await client.ok('POST', '/api/session/passkeys/proof-options')) };
  }

  private header(rpId: string, flags: number, { verified = true, ...deviation }: Deviation) {
    const rest = Buffer.from([flags | USER_PRESENT | (verified ? USER_VERIFIED : 0), 0, 0, 0, 0]);
    rest.writeUInt32BE(deviation.counter ?? this.counter, 1);
    return Buffer.concat([sha256(deviation.rpId ?? rpId), rest]);
  }

  private clientData(type: string, { challenge }: any, { origin = this.origin }: Deviation) {
    return Buffer.from(JSON.stringify({ type, challenge, origin }));
  }

  private credential<Response>(response: Response) {
    const id = encode(this.id);
    return { id, rawId: id, type: 'public-key', clientExtensionResults: {}, response };
  }
}

/** The test server's address under a name at which passkeys work. */
export const atLocalhost = (url: string) => url.replace('127.0.0.1', 'localhost');

/** A client that connects to `url` as though it had been opened at `origin`, with the session of `as`. */
export function clientAt(url: string, origin: string, as?: Client) {
  const client = new Client(url, { origin, host: new URL(origin).host });
  client.cookie = as?.cookie;
  return client;
}
