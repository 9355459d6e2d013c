import { InvalidInput } from '../errors/domain-errors.js';
import { isStorable } from '../text/text-rules.js';

/** The most names that one comma-separated parameter, such as `groups`, may hold. */
export const MAX_NAMES_IN_LIST = 500;

export interface ParameterRules<Name extends string> {
  names: readonly Name[];
  /** The parameters that may be given more than once. Their values are joined with commas. */
  repeatable?: readonly Name[];
  /** `ignore` skips unknown parameters, and then accepts the known ones in any letter case. */
  unknown: 'ignore' | 'refuse';
}

/** A query parameter is malformed. `field` is its name. */
export class InvalidParameter extends InvalidInput {
  constructor(name: string, reason: string) {
    super(name, reason);
    this.message = `The parameter ${name} ${reason}.`;
  }
}

/** Quotes the client's own text for an error message, shortened if it is long. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 120 ? `${text.slice(0, 120)}…` : text);
}

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    return undefined;
  }
}

/**
 * A strict query string parser, for the routes that tell a cluster who may log in. A lenient parser would
 * silently skip `Groups=`, `groups[]=` or one of two `filter=`, and the answer would then hold everyone.
 */
export class QueryParameters<Name extends string> {
  private readonly values = new Map<Name, string>();

  constructor(url: string, { names, repeatable = [], unknown }: ParameterRules<Name>) {
    const byLowerCase = new Map(names.map((name) => [name.toLowerCase(), name]));
    const query = url.includes('?') ? url.slice(url.indexOf('?') + 1) : '';
    for (const pair of query.split('&').filter(Boolean)) {
      const equals = pair.includes('=') ? pair.indexOf('=') : pair.length;
      const encodedKey = pair.slice(0, equals);
      const key = decode(encodedKey) ?? encodedKey;
      const name = byLowerCase.get(key.trim().toLowerCase().split('[', 1)[0]!);
      if (unknown === 'refuse' && key !== name)
        throw new InvalidParameter(key.slice(0, 64), `is not known. This route takes ${names.join(' and ')}`);
      if (!name) continue;
      const earlier = this.values.get(name);
      if (key.includes('[') || (earlier !== undefined && !repeatable.includes(name)))
        throw new InvalidParameter(name, 'must be given once, as one value');
      const value = decode(pair.slice(equals + 1));
      if (value === undefined || !isStorable(value)) {
        const reason =
          'must be percent-encoded UTF-8, without NUL characters or long runs of combining marks';
        throw new InvalidParameter(name, reason);
      }
      this.values.set(name, earlier === undefined ? value : `${earlier},${value}`);
    }
  }

  text(name: Name): string | undefined {
    return this.values.get(name);
  }

  /** The comma-separated values, or an empty list if the parameter is absent. */
  list(name: Name): string[] {
    const items = (this.text(name) ?? '')
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean);
    if (items.length > MAX_NAMES_IN_LIST)
      throw new InvalidParameter(name, `must hold at most ${MAX_NAMES_IN_LIST} names`);
    return items;
  }

  /** Like `list`, but refuses an empty value: it could mean everyone or no one, and neither is a safe guess. */
  groupNames(name: Name): string[] | undefined {
    if (!this.values.has(name)) return undefined;
    const names = this.list(name);
    if (names.length === 0) throw new InvalidParameter(name, 'must name at least one group');
    return names;
  }

  integer(name: Name): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (/^[+-]?\d+$/.test(text.trim())) return Number(text);
    throw new InvalidParameter(name, `must be a whole number, not ${quoted(text)}`);
  }

  flag(name: Name): boolean {
    return this.choice(name, ['true', 'false']) === 'true';
  }

  choice<Choice extends string>(name: Name, choices: Choice[]): Choice | undefined {
    const text = this.text(name);
    const choice = choices.find((candidate) => candidate === text?.toLowerCase());
    if (text !== undefined && !choice)
      throw new InvalidParameter(name, `must be ${choices.join(' or ')}, not ${quoted(text)}`);
    return choice;
  }
}
