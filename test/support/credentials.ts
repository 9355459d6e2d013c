import { randomUUID } from 'node:crypto';
import { Secret, TOTP } from 'otpauth';
import { Client } from './http.js';

export const newSeed = () => new Secret({ size: 20 }).base32;

/** What an authenticator app shows, now or so many 30-second steps from now. */
export const codeOf = (seed: string, steps = 0) =>
  new TOTP({ secret: seed }).generate({ timestamp: Date.now() + steps * 30_000 });

/** Turns the second factor on with the present code, which leaves `codeOf(seed, 1)` to be used once. */
export async function enrol(client: Client, password: string) {
  const seed = newSeed();
  const code = codeOf(seed);
  const { recoveryCodes } = await client.ok('POST', '/api/session/totp', { secret: seed, code, password });
  return { seed, code, recoveryCodes: recoveryCodes as string[] };
}

/** A script's client: a new API key of this signed-in person, and neither cookie nor Origin. */
export async function keyClient(owner: Client, title: string = randomUUID()) {
  const { key } = await owner.ok('POST', '/api/apikeys', { title });
  return new Client(owner.origin, { authorization: `Bearer ${key}`, origin: undefined });
}

export const tokenIn = ({ url }: { url: string }) => new URL(url).hash.slice(1);
