import { createHash } from 'node:crypto';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { checkText } from '../../platform/text/text-rules.js';
import { BadKey, countKeys, KEY_TYPE, typeOf } from './key-blob.js';
import { checkOptions, OPTIONS } from './key-options.js';
import { unwrapKey } from './wrapped-keys.js';

export const MAX_KEYS_PER_USER = 100;
const MAX_LINE_LENGTH = 8192;
const SEVERAL_KEYS = 'holds more than one key; it must be one key on one line, so give each by itself';

export interface PublicKey {
  /** One authorized_keys line: what is stored and served. */
  line: string;
  options: string;
  type: string;
  base64: string;
  comment: string;
}

/** Armour, PuTTY's header, or the first bytes of an OpenSSH private key without its armour. */
const PRIVATE_KEY = /(BEGIN|END) [A-Z0-9 ]{0,24}PRIVATE KEY|PuTTY-User-Key-File|b3BlbnNzaC1rZXktdjE/;
const LEADING_OPTIONS = new RegExp(`^${OPTIONS}(?=\\s)`);
const LINE = new RegExp(
  String.raw`^(?:(${OPTIONS})[ \t]+)??(${KEY_TYPE})[ \t]+([^ \t]+)(?:[ \t]+(.*))?$`,
  's',
);
const RFC_4716 = /^---- BEGIN SSH2 PUBLIC KEY ----\n(.*)\n---- END SSH2 PUBLIC KEY ----$/s;

export function looksLikePrivateKey(text: string): boolean {
  return PRIVATE_KEY.test(text);
}

/** Takes a stored line apart without judging it: it may date from before a rule. */
export function readKeyLine(line: string): PublicKey {
  const [, options = '', type = '', base64 = '', comment = ''] = LINE.exec(line) ?? [];
  return { line, options, type, base64, comment };
}

/**
 * Reads one public key, as an authorized_keys line or as RFC 4716 text. No message quotes the input.
 * A line that the user already has, in `held`, passes as it is.
 */
export function parseSshKey(field: string, input: string, held: readonly string[] = []): PublicKey {
  const kept = held.find((line) => line.trim() === input.trim());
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
    // Also one that was wrapped within its first characters, or stands in a Comment header.
    if (countKeys(key.comment) > 0) throw new BadKey(SEVERAL_KEYS);
    const line = [key.options, key.type, key.base64, key.comment].filter(Boolean).join(' ');
    // Checked, yet not normalised: a command or path in the options must keep its bytes.
    checkText(field, line, MAX_LINE_LENGTH);
    return { ...key, line };
  } catch (error) {
    throw error instanceof BadKey ? new InvalidInput(field, error.message) : error;
  }
}

/** A user's whole list of keys, without repeats. */
export function parseSshKeys(
  field: string,
  inputs: readonly string[],
  held: readonly string[] = [],
): PublicKey[] {
  if (inputs.length > MAX_KEYS_PER_USER) {
    throw new InvalidInput(field, `must hold at most ${MAX_KEYS_PER_USER} keys`);
  }
  const keys = inputs.map((input, index) => parseSshKey(`${field}[${index}]`, input, held));
  return keys.filter((key, index) => keys.findIndex(({ line }) => line === key.line) === index);
}

/** As `ssh-keygen -l` prints it. */
export function fingerprintOf({ base64 }: PublicKey): string {
  return `SHA256:${createHash('sha256').update(base64, 'base64').digest('base64').replace(/=+$/, '')}`;
}

function fromLine(text: string): Omit<PublicKey, 'line'> {
  // An option may quote a key, as a command that installs one does.
  if (countKeys(text.replace(LEADING_OPTIONS, '')) > 1) throw new BadKey(SEVERAL_KEYS);
  const { options, type, base64, comment } = readKeyLine(unwrapKey(text));
  if (!type) throw new BadKey('is not an SSH public key, which reads "ssh-ed25519 AAAA… comment"');
  if (typeOf(base64) !== type) throw new BadKey('names one key type and holds another');
  checkOptions(options);
  return { options, type, base64, comment: comment.replaceAll('\t', ' ') };
}

function fromRfc4716(text: string): Omit<PublicKey, 'line'> {
  const body = RFC_4716.exec(text.replace(/\r\n?/g, '\n'))?.[1];
  if (!body) throw new BadKey('is neither an OpenSSH nor an RFC 4716 (PuTTY) public key');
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
  return { options: '', type: typeOf(base64), base64, comment };
}
