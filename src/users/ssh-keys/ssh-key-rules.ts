import { createHash } from 'node:crypto';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { checkText } from '../../platform/text/text-rules.js';
import { InvalidKey, holdsKeys, KEY_TYPE, readKeyType } from './key-blob.js';
import { checkOptions, OPTIONS } from './key-options.js';
import { unwrapKey } from './wrapped-keys.js';

export const MAX_KEYS_PER_USER = 100;
const MAX_LINE_LENGTH = 8192;
const SEVERAL_KEYS = 'must be one key on one line, but has more than one key. Add each key separately';

export interface PublicKey {
  /** One authorized_keys line: what is stored and served. */
  line: string;
  options: string;
  type: string;
  base64: string;
  comment: string;
}

/** Matches a BEGIN or END line, PuTTY's header, or the base64 with which every OpenSSH private key starts. */
const PRIVATE_KEY = /(BEGIN|END) [A-Z0-9 ]{0,24}PRIVATE KEY|PuTTY-User-Key-File|b3BlbnNzaC1rZXktdjE/;
const LEADING_OPTIONS = new RegExp(`^${OPTIONS}(?=\\s)`);
const LINE = new RegExp(
  String.raw`^(?:(${OPTIONS})[ \t]+)??(${KEY_TYPE})[ \t]+([^ \t]+)(?:[ \t]+(.*))?$`,
  's',
);
const FINGERPRINT = /(?:^|SHA256:)([A-Za-z0-9+/]{43})(?![A-Za-z0-9+/])/gi;
const RFC_4716 = /^---- BEGIN SSH2 PUBLIC KEY ----\n(.*)\n---- END SSH2 PUBLIC KEY ----$/s;

export function looksLikePrivateKey(text: string): boolean {
  return PRIVATE_KEY.test(text);
}

/** Splits a stored line into its parts. It checks nothing, because the line may be older than a rule. */
export function readKeyLine(line: string): PublicKey {
  const [, options = '', type = '', base64 = '', comment = ''] = LINE.exec(line) ?? [];
  return { line, options, type, base64, comment };
}

/**
 * Reads one public key, as an authorized_keys line or as RFC 4716 text. Error messages never quote the input, which may be secret.
 * A line that is among the user's `existing` lines is accepted without checks.
 */
export function parseSshKey(field: string, input: string, existing: readonly string[] = []): PublicKey {
  const kept = existing.find((line) => line.trim() === input.trim());
  if (kept !== undefined) return readKeyLine(kept);
  if (looksLikePrivateKey(input)) {
    throw new InvalidInput(
      field,
      'is a private key. Keep it secret, and give the public key (the .pub file)',
    );
  }
  const text = input.trim();
  if (text.length > MAX_LINE_LENGTH) {
    throw new InvalidInput(field, `must be at most ${MAX_LINE_LENGTH} characters long`);
  }
  try {
    const key = text.startsWith('----') ? fromRfc4716(text) : fromLine(text);
    // A second key can end up in the comment, if it was wrapped near its start or was in an RFC 4716 Comment header.
    if (holdsKeys(key.comment, 1)) throw new InvalidKey(SEVERAL_KEYS);
    const line = [key.options, key.type, key.base64, key.comment].filter(Boolean).join(' ');
    // The normalized text that this returns is not used, because a command or path in the options must keep its bytes.
    checkText(field, line, MAX_LINE_LENGTH);
    return { line, ...key };
  } catch (error) {
    throw error instanceof InvalidKey ? new InvalidInput(field, error.message) : error;
  }
}

/** Reads a user's whole list of keys, and drops repeated lines. */
export function parseSshKeys(
  field: string,
  inputs: readonly string[],
  existing: readonly string[] = [],
): PublicKey[] {
  if (inputs.length > MAX_KEYS_PER_USER) {
    throw new InvalidInput(field, `must hold at most ${MAX_KEYS_PER_USER} keys`);
  }
  const keys = inputs.map((input, index) => parseSshKey(`${field}[${index}]`, input, existing));
  return keys.filter((key, index) => keys.findIndex(({ line }) => line === key.line) === index);
}

/** Reads a public key, or a fingerprint. The fingerprint may be in a line from a log, or lack its `SHA256:`. */
export function parseKeyOrFingerprint(
  field: string,
  input: string,
): { fingerprint: string; key?: PublicKey } {
  const text = input.trim();
  if (!holdsKeys(text, 1) && !looksLikePrivateKey(text)) {
    const [digest, ...others] = new Set([...text.matchAll(FINGERPRINT)].map((match) => match[1]));
    if (digest && others.length === 0) return { fingerprint: `SHA256:${digest}` };
    if (digest) throw new InvalidInput(field, 'has more than one fingerprint. Give one at a time');
    if (/^(SHA256:|MD5:|([0-9a-f]{2}:){15})/i.test(text))
      throw new InvalidInput(field, 'is not a whole SHA256 fingerprint, as "ssh-keygen -l" prints it');
  }
  // The options are not checked, because the line may come from any authorized_keys file.
  const key = parseSshKey(
    field,
    text.length > MAX_LINE_LENGTH ? text : text.slice(readKeyLine(text).options.length),
  );
  return { fingerprint: fingerprintOf(key), key };
}

/** Returns the fingerprint as `ssh-keygen -l` prints it. */
export function fingerprintOf({ base64 }: PublicKey): string {
  return `SHA256:${createHash('sha256').update(base64, 'base64').digest('base64').replace(/=+$/, '')}`;
}

function fromLine(text: string): Omit<PublicKey, 'line'> {
  // Keys inside the options do not count: a command="…" may well contain one.
  if (holdsKeys(text.replace(LEADING_OPTIONS, ''), 2)) throw new InvalidKey(SEVERAL_KEYS);
  const { options, type, base64, comment } = readKeyLine(unwrapKey(text));
  if (!type)
    throw new InvalidKey('is not an SSH public key. A public key looks like "ssh-ed25519 AAAA… comment"');
  if (readKeyType(base64) !== type)
    throw new InvalidKey(
      'begins with a key type that does not match its data. Copy it again from the .pub file',
    );
  checkOptions(options);
  return { options, type, base64, comment: comment.replaceAll('\t', ' ') };
}

function fromRfc4716(text: string): Omit<PublicKey, 'line'> {
  const body = RFC_4716.exec(text.replace(/\r\n?/g, '\n'))?.[1];
  if (!body) throw new InvalidKey('is neither an OpenSSH nor an RFC 4716 (PuTTY) public key');
  const lines = body.replaceAll('\\\n', '').split('\n');
  const base64 = lines
    .filter((line) => !line.includes(':'))
    .map((line) => line.trim())
    .join('');
  const header = lines.find((line) => /^comment:/i.test(line)) ?? '';
  const comment = header
    .slice('comment:'.length)
    .trim()
    .replace(/^"(.*)"$/, '$1')
    .trim();
  return { options: '', type: readKeyType(base64), base64, comment };
}
