import { BadKey, encodedLength, KEY_TYPE } from './key-blob.js';

const BREAK = /\r\n?|\n/;
/** So that a damaged key does not swallow the rest of a list. */
const [MAX_LINES, MIN_WIDTH] = [100, 20];
/** Up to where the key's own text begins. */
const HEAD = new RegExp(String.raw`(?:^|\s)${KEY_TYPE}\s+(?=AAAA)`, 'g');

/** Puts a key that a mail program or a terminal has wrapped back on one line. */
export function unwrapKey(text: string): string {
  const lines = text.split(BREAK);
  if (lines.length === 1) return text;
  // Lines of one width were cut wherever that fell, so the cuts stand for nothing.
  if (lines.length > 2 && lines.slice(1, -1).every(({ length }) => length === lines[0]!.length)) {
    const joined = lines.join('');
    if (takeApart(joined)?.whole) return joined;
  }
  const { head = '', base64 = '', comment = '' } = takeApart(text) ?? {};
  const wrapped = BREAK.test(text.slice(0, text.length - comment.length));
  // In a quoted option, nothing tells whether a break stands for a space.
  const quoted = head.match(/"(?:\\"|[^"])*"/g) ?? [];
  if (!wrapped || quoted.some((value) => BREAK.test(value))) throw new BadKey('must be one key on one line');
  return `${head}${base64} ${comment}`.replace(/(?<!\s)\s*[\r\n]\s*/g, ' ').trim();
}

/** Whether the next line of a list of keys is more of the wrapped key before it. */
export function continuesKey(before: string, line: string): boolean {
  if (new RegExp(String.raw`(^|\s)${KEY_TYPE}(\s|$)`).test(line)) return false;
  const key = takeApart(before);
  if (!key) return line.startsWith('AAAA') && takeApart(`${before}\n${line}`) !== undefined;
  const lines = before.split(BREAK);
  if (key.whole) return lines.length > 1 && key.comment === '';
  return lines.length < MAX_LINES && lines.at(-1)!.length >= MIN_WIDTH;
}

/** A key's binary form says where it ends, so lines are joined until it is whole. The rest is its comment. */
function takeApart(
  text: string,
): { head: string; base64: string; whole: boolean; comment: string } | undefined {
  const start = [...text.matchAll(HEAD)].at(-1);
  if (!start) return undefined;
  const head = text.slice(0, start.index + start[0].length);
  const pieces = text.slice(head.length).match(/(?:^|[ \t]*[\r\n]\s*)\S+/gy) ?? [];
  const length = encodedLength(pieces.map((piece) => piece.trim()).join(''));
  let [base64, end] = ['', head.length];
  for (const piece of pieces) {
    if (base64.length >= length) break;
    base64 += piece.trim();
    end += piece.length;
  }
  return { head, base64, whole: base64.length === length, comment: text.slice(end).trimStart() };
}
