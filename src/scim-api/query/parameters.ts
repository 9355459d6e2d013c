import { isStorable } from '../../platform/text/text-rules.js';
import { BadQuery, quoted, type ScimType } from '../scim-error.js';

/** Every parameter that has a meaning, as OpenAPI describes it. */
export const PARAMETERS = {
  filter: 'A filter as in RFC 7644 §3.4.2.2',
  attributes: 'The attributes to serve. Extension URNs alone add to the default ones',
  excludedAttributes: 'The attributes to leave out',
  startIndex: 'The place of the first resource, counted from 1',
  count: 'The size of the page: 50 by default, 200 at most',
  cursor: "Empty for the first page, then the last page's nextCursor (RFC 9865)",
  sortBy: 'The attribute to sort by',
  sortOrder: 'ascending or descending',
  groups: 'Only members of at least one of these groups',
  asciiNames: 'true serves name.formatted, the home and the shell in ASCII',
  excludeInactiveUsers: 'true leaves disabled users out of members',
  includeVirtualUserGroups: 'Adds a private group for each member of these groups',
} as const;

export type ParameterName = keyof typeof PARAMETERS;

const NAMES = new Map(Object.keys(PARAMETERS).map((name) => [name.toLowerCase(), name as ParameterName]));
/** Some clients repeat these for each name. Joining them cannot change who is served. */
const REPEATABLE: ParameterName[] = ['attributes', 'excludedAttributes'];
const MAX_LIST_LENGTH = 500;

function refusal(name: ParameterName, problem: string): BadQuery {
  const scimType = name === 'filter' ? 'invalidFilter' : name === 'cursor' ? 'invalidCursor' : 'invalidValue';
  return new BadQuery(scimType, `The parameter ${name} ${problem}.`);
}

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    return undefined;
  }
}

/**
 * A request's query string. It is read here, strictly, because a lenient parser widens results: it
 * passes over `Groups=`, `groups[]=` or one of two `filter=`, and everyone is served.
 */
export class Parameters {
  private readonly values = new Map<ParameterName, string>();

  constructor(url: string) {
    const query = url.includes('?') ? url.slice(url.indexOf('?') + 1) : '';
    for (const pair of query.split('&')) {
      const equals = pair.includes('=') ? pair.indexOf('=') : pair.length;
      const key = (decode(pair.slice(0, equals)) ?? '').trim().toLowerCase();
      const name = NAMES.get(key.split('[', 1)[0]!);
      if (!name) continue;
      const earlier = this.values.get(name);
      if (key.includes('[') || (earlier !== undefined && !REPEATABLE.includes(name)))
        throw refusal(name, 'must be given once, as one value');
      const value = decode(pair.slice(equals + 1));
      if (value === undefined || !isStorable(value))
        throw refusal(name, 'must be percent-encoded UTF-8, without NUL or piled-up combining marks');
      this.values.set(name, earlier === undefined ? value : `${earlier},${value}`);
    }
  }

  text(name: ParameterName): string | undefined {
    return this.values.get(name);
  }

  /** Comma-separated values; none if the parameter is absent. */
  list(name: ParameterName): string[] {
    const items = (this.text(name) ?? '')
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean);
    if (items.length > MAX_LIST_LENGTH) throw refusal(name, `must hold at most ${MAX_LIST_LENGTH} names`);
    return items;
  }

  /** As `list`. Given but empty is refused: neither everyone nor no one is a safe guess. */
  groupNames(name: ParameterName): string[] | undefined {
    if (!this.values.has(name)) return undefined;
    const names = this.list(name);
    if (names.length === 0) throw refusal(name, 'must name at least one group');
    return names;
  }

  integer(name: ParameterName, scimType: ScimType = 'invalidValue'): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (/^[+-]?\d+$/.test(text.trim())) return Number(text);
    throw new BadQuery(scimType, `The parameter ${name} must be a whole number, not ${quoted(text)}.`);
  }

  flag(name: ParameterName): boolean {
    return this.choice(name, ['true', 'false']) === 'true';
  }

  choice<Choice extends string>(name: ParameterName, choices: Choice[]): Choice | undefined {
    const text = this.text(name);
    const choice = choices.find((candidate) => candidate === text?.toLowerCase());
    if (text !== undefined && !choice)
      throw refusal(name, `must be ${choices.join(' or ')}, not ${quoted(text)}`);
    return choice;
  }
}
