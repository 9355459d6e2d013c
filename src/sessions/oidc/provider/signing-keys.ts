import { createPublicKey, type JsonWebKey } from 'node:crypto';

/** The signature algorithms that the OpenID Connect library verifies, for each type of key or curve. */
const ALGORITHMS = new Map<unknown, string[]>([
  ['RSA', ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512']],
  ['P-256', ['ES256']],
  ['P-384', ['ES384']],
  ['P-521', ['ES512']],
  ['Ed25519', ['EdDSA', 'Ed25519']],
]);
const MIN_RSA_BITS = 2048;

/** Whether a JSON Web Key Set has a key that can verify an ID token signed with one of the announced algorithms. */
export function hasUsableSigningKey(keySet: unknown, announced: unknown = ['RS256']): boolean {
  const keys = (keySet as { keys?: unknown } | null)?.keys;
  if (!Array.isArray(keys) || !Array.isArray(announced)) return false;
  return keys.some(
    (key: JsonWebKey | null) => key && isForSignatures(key, announced) && isValidPublicKey(key),
  );
}

function isForSignatures({ kty, crv, alg, use = 'sig', key_ops }: JsonWebKey, announced: unknown[]): boolean {
  if (use !== 'sig' || (Array.isArray(key_ops) && !key_ops.includes('verify'))) return false;
  const algorithms = ALGORITHMS.get(kty === 'RSA' ? kty : crv) ?? [];
  return algorithms.some((each) => announced.includes(each) && (alg === undefined || alg === each));
}

function isValidPublicKey(key: JsonWebKey): boolean {
  // `d` is the private half, and a key that publishes it proves nothing.
  if (key.d !== undefined) return false;
  try {
    const bits = createPublicKey({ key, format: 'jwk' }).asymmetricKeyDetails?.modulusLength;
    return bits === undefined || bits >= MIN_RSA_BITS;
  } catch {
    return false;
  }
}
