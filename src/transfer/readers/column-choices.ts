import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { type Field, FIELDS } from '../column-fields.js';
import { coreTitle, MEANINGS, normalizeTitle, normalizeStatus } from './vocabulary.js';

export interface ChoiceOptions {
  /** Each is `Header=field` or `Header=ignore`. */
  column?: string[];
  /** Each is `Word=active` or `Word=disabled`. */
  status?: string[];
}

/** What the person who imports has said that a file's columns and status words mean. */
export class ColumnChoices {
  readonly columns = new Map<string, { title: string; field: Field }>();
  readonly words = new Map<string, boolean>();

  constructor({ column = [], status = [] }: ChoiceOptions = {}) {
    for (const [title, meaning] of column.map(splitPair)) {
      const name = normalizeTitle(meaning);
      const field = FIELDS.find((known) => known.toLowerCase() === name) ?? MEANINGS.get(name)?.field;
      if (!field || title === '') {
        throw new InvalidInput('column', `must read "Header=field", with one of: ${FIELDS.join(', ')}`);
      }
      if ((this.columns.get(keyOf(title))?.field ?? field) !== field) {
        throw new InvalidInput('column', `gives "${title}" two meanings`);
      }
      this.columns.set(keyOf(title), { title, field });
    }
    for (const [word, meaning] of status.map(splitPair)) {
      if (word === '' || !/^(active|disabled)$/i.test(meaning)) {
        throw new InvalidInput('status', 'must read "Word=active" or "Word=disabled"');
      }
      this.words.set(normalizeStatus(word), meaning.toLowerCase() === 'active');
    }
  }

  about(title: string): { title: string; field: Field } | undefined {
    return this.columns.get(keyOf(title)) ?? this.columns.get(coreTitle(title));
  }
}

function keyOf(title: string): string {
  return normalizeTitle(title) || title;
}

/** At the last `=`, since a header may hold one. */
function splitPair(pair: string): [string, string] {
  const at = pair.lastIndexOf('=');
  return [pair.slice(0, Math.max(at, 0)).trim(), pair.slice(at + 1).trim()];
}
