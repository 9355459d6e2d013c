import { hash, randomBytes } from 'node:crypto';

/** 256 random bits, safe in a URL or a header. */
export function newSecretToken(): string {
  return randomBytes(32).toString('base64url');
}

/** What is stored of a token. A fast hash is enough, since the token cannot be guessed. */
export function hashToken(token: string): string {
  return hash('sha256', token);
}
