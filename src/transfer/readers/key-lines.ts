import { continuesKey } from '../../users/ssh-keys/wrapped-keys.js';
import type { FoundKey } from './findings.js';

const LONGEST_WRAPPED = 16_384;

/**
 * Splits `authorized_keys` text into keys. A `BEGIN … END` block stays whole: it is one key in PuTTY's
 * form, or one private key to refuse. With a `file`, each key is given its place in it.
 */
export function splitKeys(lines: string[], file?: string): FoundKey[] {
  const keys: FoundKey[] = [];
  let block: FoundKey | undefined;
  for (const [index, untrimmed] of lines.entries()) {
    const text = untrimmed.trim();
    const last = keys.at(-1);
    if (block) {
      block.text += `\n${text}`;
      if (/^-{4,} ?END /.test(text)) block = undefined;
    } else if (last && last.text.length < LONGEST_WRAPPED && continuesKey(last.text, text)) {
      last.text += `\n${text}`;
    } else if (text !== '' && !text.startsWith('#')) {
      const key: FoundKey = file === undefined ? { text } : { text, place: { file, line: index + 1 } };
      keys.push(key);
      if (/^(-{4,} ?BEGIN |PuTTY-User-Key-File)/.test(text)) block = key;
    }
  }
  return keys;
}
