import type * as Server from '@simplewebauthn/server';
import type * as Helpers from '@simplewebauthn/server/helpers';

type Library = typeof Server & typeof Helpers;

/** Loaded on first use, because it is large and would slow the start of every command. */
export async function loadWebAuthn(): Promise<Library> {
  return { ...(await import('@simplewebauthn/server')), ...(await import('@simplewebauthn/server/helpers')) };
}
