import { isStorable } from '../../platform/text/text-rules.js';
import { quoted } from '../../platform/http/query-parameters.js';
import { badFilter, type Filter, OPERATORS, type Token } from './filter.js';

const MAX_LENGTH = 32_768;
const MAX_NESTING = 50;
const MAX_COMPARISONS = 500;

/** Parses the grammar of RFC 7644 §3.4.2.2. `not` has the highest precedence, and `or` the lowest. */
export function parseFilter(text: string): Filter {
  if (text.length > MAX_LENGTH)
    throw badFilter(MAX_LENGTH, `a filter can be at most ${MAX_LENGTH} characters long`);
  return new Parser(tokenize(text), text.length).parse();
}

function tokenize(text: string): Token[] {
  return [...text.matchAll(/[()[\]]|"(?:[^"\\]|\\.)*"?|[^\s()[\]"]+/gs)].map(({ 0: source, index: at }) => {
    if (source.startsWith("'")) throw badFilter(at, 'strings must be in double quotes');
    return source.startsWith('"')
      ? { text: decodeString(source, at), quoted: true, at }
      : { text: source, quoted: false, at };
  });
}

function decodeString(source: string, at: number): string {
  let text: string;
  try {
    text = JSON.parse(source) as string;
  } catch {
    throw badFilter(at, 'this string is not closed, or is not a valid JSON string');
  }
  if (!isStorable(text))
    throw badFilter(
      at,
      'this string holds a NUL character, half of a surrogate pair, or too many combining marks in a row',
    );
  return text;
}

function isBracket({ text, quoted }: Token): boolean {
  return !quoted && /^[()[\]]$/.test(text);
}

class Parser {
  private position = 0;
  private nesting = 0;
  private comparisons = 0;

  constructor(
    private readonly tokens: Token[],
    private readonly end: number,
  ) {}

  parse(): Filter {
    const filter = this.alternatives();
    if (this.next) throw this.expected('"and", "or" or the end');
    return filter;
  }

  private get next(): Token | undefined {
    return this.tokens[this.position];
  }

  private alternatives(): Filter {
    return this.series('or', () => this.series('and', () => this.term()));
  }

  private series(kind: 'and' | 'or', operand: () => Filter): Filter {
    const operands = [operand()];
    while (this.take(kind)) operands.push(operand());
    return operands.length === 1 ? operands[0]! : { kind, operands };
  }

  private term(): Filter {
    if (this.take('not')) {
      if (!this.take('(')) throw this.expected('"(" after "not"');
      return { kind: 'not', operand: this.enclosed(')') };
    }
    if (this.take('(')) return this.enclosed(')');
    const path = this.next;
    if (!path || path.quoted || isBracket(path)) throw this.expected('an attribute');
    this.position++;
    return this.take('[') ? this.valuePath(path) : this.comparison(path);
  }

  private valuePath(path: Token): Filter {
    const filter = this.enclosed(']');
    const sub = this.next;
    if (!sub || sub.quoted || !sub.text.startsWith('.')) return { kind: 'valuePath', path, filter };
    // `emails[type eq "work"].value eq "…"` is outside the grammar, but widely sent.
    this.position++;
    const comparison = this.comparison({ ...sub, text: sub.text.slice(1) });
    return { kind: 'valuePath', path, filter: { kind: 'and', operands: [filter, comparison] } };
  }

  private comparison(path: Token): Filter {
    if (++this.comparisons > MAX_COMPARISONS)
      throw badFilter(path.at, `a filter can hold at most ${MAX_COMPARISONS} comparisons`);
    if (this.take('pr')) return { kind: 'present', path };
    const operator = OPERATORS.find((name) => this.take(name));
    if (!operator)
      throw this.expected(`an operator (${OPERATORS.join(', ')} or pr) after ${quoted(path.text)}`);
    const value = this.next;
    if (!value || isBracket(value)) throw this.expected(`a value after "${operator}"`);
    this.position++;
    return { kind: 'compare', path, operator, value };
  }

  private enclosed(closing: string): Filter {
    if (++this.nesting > MAX_NESTING) {
      throw badFilter(
        this.tokens[this.position - 1]!.at,
        `brackets can be nested at most ${MAX_NESTING} deep`,
      );
    }
    const filter = this.alternatives();
    if (!this.take(closing)) throw this.expected(`"and", "or" or "${closing}"`);
    this.nesting--;
    return filter;
  }

  private take(word: string): boolean {
    const found = this.next !== undefined && !this.next.quoted && this.next.text.toLowerCase() === word;
    if (found) this.position++;
    return found;
  }

  private expected(what: string): Error {
    const { next } = this;
    return badFilter(next?.at ?? this.end, `expected ${what}, found ${next ? quoted(next.text) : 'the end'}`);
  }
}
