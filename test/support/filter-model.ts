import fc from 'fast-check';

/** A filter as text, together with what it means for a resource as served. */
export interface ModelFilter {
  text: string;
  /** How tightly its outermost operator binds: or 1, and 2, anything else 3. */
  binding: number;
  matches(resource: any): boolean;
}

export interface ModelAttribute {
  path: string;
  type: 'text' | 'exact' | 'integer' | 'boolean' | 'time';
  values(resource: any): any[];
}

const ORDER = ['eq', 'ne', 'gt', 'ge', 'lt', 'le'];
const OPERATORS = { boolean: ['eq', 'ne'], integer: ORDER, time: ORDER, text: [...ORDER, 'co', 'sw', 'ew'] };

/** Compares as the server should: by code point, and without letter case unless the attribute is exact. */
export function compareValues(type: ModelAttribute['type'], a: any, b: any) {
  if (type === 'time') return Date.parse(a) - Date.parse(b);
  if (type === 'integer' || type === 'boolean') return a - b;
  return Buffer.compare(Buffer.from(folded(type, a)), Buffer.from(folded(type, b)));
}

const folded = (type: string, text: string) => (type === 'text' ? text.toLowerCase() : text);

function holds(type: ModelAttribute['type'], operator: string, actual: any, given: any) {
  const method = { co: 'includes', sw: 'startsWith', ew: 'endsWith' }[operator];
  if (method) return folded(type, actual)[method](folded(type, given));
  const order = compareValues(type, actual, given);
  return { eq: order === 0, ne: order !== 0, gt: order > 0, ge: order >= 0, lt: order < 0, le: order <= 0 }[
    operator
  ];
}

/** Comparisons with values that occur in the samples, whole, in part and in the other letter case. */
function comparisons({ path, type, values }: ModelAttribute, samples: any[]): fc.Arbitrary<ModelFilter> {
  const seen = fc.constantFrom(...samples.flatMap(values));
  const textual = type === 'text' || type === 'exact';
  const parts = (text: string) => [
    text,
    text.toUpperCase(),
    text.slice(0, 2),
    text.slice(-2),
    text.slice(1, 2),
    '',
  ];
  const value = textual ? seen.chain((text) => fc.constantFrom(...parts(text))) : seen;
  const operator = fc.constantFrom('pr', ...OPERATORS[textual ? 'text' : type]);
  return fc.tuple(fc.mixedCase(fc.constant(path)), operator, value).map(([name, operator, given]) => ({
    text: operator === 'pr' ? `${name} pr` : `${name} ${operator} ${JSON.stringify(given)}`,
    binding: 3,
    matches(resource) {
      const actual = values(resource);
      if (operator === 'pr') return actual.length > 0;
      return actual.length === 0
        ? operator === 'ne'
        : actual.some((one) => holds(type, operator, one, given));
    },
  }));
}

/** Joins with only the brackets that precedence needs, so that precedence is tested too. */
function combinations(leaf: fc.Arbitrary<ModelFilter>, depth: number): fc.Arbitrary<ModelFilter> {
  if (depth === 0) return leaf;
  const inner = combinations(leaf, depth - 1);
  const joined = (word: string, binding: number, quantifier: 'some' | 'every') =>
    fc.array(inner, { minLength: 2, maxLength: 3 }).map((parts) => ({
      text: parts.map((part) => (part.binding < binding ? `(${part.text})` : part.text)).join(` ${word} `),
      binding,
      matches: (resource) => parts[quantifier]((part) => part.matches(resource)),
    }));
  const negated = inner.map(({ text, matches }) => ({
    text: `not (${text})`,
    binding: 3,
    matches: (resource) => !matches(resource),
  }));
  return fc.oneof(leaf, joined('or', 1, 'some'), joined('AND', 2, 'every'), negated);
}

export function attribute(path: string, type: ModelAttribute['type'] = 'text'): ModelAttribute {
  const colon = path.lastIndexOf(':');
  const steps = colon < 0 ? path.split('.') : [path.slice(0, colon), path.slice(colon + 1)];
  return {
    path,
    type,
    values: (resource) =>
      steps.reduce((values, step) => values.flatMap((value) => value[step] ?? []), [resource]),
  };
}

/** Random filters over these attributes, with value paths for those under one of `lists`. */
export function filters(attributes: ModelAttribute[], lists: string[], samples: any[]) {
  const valuePaths = lists.map((list) => {
    const entries = samples.flatMap((resource) => resource[list] ?? []);
    const subs = attributes
      .filter(({ path }) => path.startsWith(`${list}.`))
      .map(({ path, type }) => comparisons(attribute(path.slice(list.length + 1), type), entries));
    return combinations(fc.oneof(...subs), 1).map(({ text, matches }) => ({
      text: `${list}[${text}]`,
      binding: 3,
      matches: (resource) => (resource[list] ?? []).some(matches),
    }));
  });
  return combinations(
    fc.oneof(...attributes.map((one) => comparisons(one, samples)), ...valuePaths, ...valuePaths),
    2,
  );
}
