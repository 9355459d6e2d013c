import { InvalidKey, encodedLength, KEY_TYPE } from './key-blob.js';

const LINE_BREAK = /\r\n?|\n/;
// These limits stop a damaged key in a list from being joined with all the lines after it.
const MAX_LINES = 100;
const MIN_WIDTH = 20;
const HAS_KEY_TYPE = new RegExp(String.raw`(^|\s)${KEY_TYPE}(\s|$)`);
const TEXT_BEFORE_BASE64 = new RegExp(String.raw`(?:^|\s)${KEY_TYPE}\s+(?=AAAA)`, 'g');

/** Puts a key that a mail program or a terminal has wrapped back on one line. */
export function unwrapKey(text: string): string {
  const lines = text.split(LINE_BREAK);
  if (lines.length === 1) return text;
  // Lines of equal width were cut at a fixed column and not at spaces, so they are joined without spaces.
  if (lines.length > 2 && lines.slice(1, -1).every(({ length }) => length === lines[0]!.length)) {
    const joined = lines.join('');
    if (splitWrappedKey(joined)?.isComplete) return joined;
  }
  const { head = '', base64 = '', comment = '' } = splitWrappedKey(text) ?? {};
  const wrapped = LINE_BREAK.test(text.slice(0, text.length - comment.length));
  // A line break inside a quoted option is refused, because it may or may not have replaced a space.
  const quoted = head.match(/"(?:\\"|[^"])*"/g) ?? [];
  if (!wrapped || quoted.some((value) => LINE_BREAK.test(value)))
    throw new InvalidKey('must be one key on one line');
  return `${head}${base64} ${comment}`.replace(/(?<!\s)\s*[\r\n]\s*/g, ' ').trim();
}

/** Whether `line`, in a list of keys, continues the wrapped key in `before`. */
export function continuesKey(before: string, line: string): boolean {
  if (HAS_KEY_TYPE.test(line)) return false;
  const key = splitWrappedKey(before);
  if (!key) return line.startsWith('AAAA') && splitWrappedKey(`${before}\n${line}`) !== undefined;
  const lines = before.split(LINE_BREAK);
  if (key.isComplete) return lines.length > 1 && key.comment === '';
  return lines.length < MAX_LINES && lines.at(-1)!.length >= MIN_WIDTH;
}

/** Joins lines of base64 until the key is complete, which its binary form tells. The rest of the text is the comment. */
function splitWrappedKey(
  text: string,
): { head: string; base64: string; isComplete: boolean; comment: string } | undefined {
  const start = [...text.matchAll(TEXT_BEFORE_BASE64)].at(-1);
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
  return { head, base64, isComplete: base64.length === length, comment: text.slice(end).trimStart() };
}
