import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { UnreadableFile } from './findings.js';

export interface Encoding {
  name: string;
  /** Set when the encoding is a guess that the report should mention. */
  note?: string;
}

const BYTE_ORDER_MARKS: [hex: string, encoding: string][] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

const CONTAINERS: [hex: string, advice: string][] = [
  ['504b0304', 'a workbook or ZIP archive. Save the sheet as CSV'],
  ['d0cf11e0', 'an Excel workbook. Save the sheet as CSV'],
  ['1f8b', 'compressed with gzip. Unpack it'],
  ['255044462d', 'a PDF. Export the data as CSV or LDIF'],
];

/** What other code pages look like when they are read as Windows-1252. */
const NOT_WESTERN = [
  // Undefined bytes, and symbols that nobody types.
  /[\uFFFDƒ†‡ˆ‰˜¤¦¨¯¸]/,
  // Whole words of accented letters: Cyrillic, Greek, CJK.
  /[À-ÿ]{4}/,
  // A whole value in pairs of such bytes: a short Chinese, Japanese or Korean name.
  /(?:^|[,;:|\t" ])(?:[^\0-\x7f]{2}){2,}(?=$|[,;:|\t" \r])|(?:^|[,;:|\t"])[^\0-\x7f]{2}(?=$|[,;:|\t"\r])/,
  // A capital or a symbol inside a word: Mac, DOS, Central European.
  /[a-z][ŠŽŒŸÀ-ÖØ-Þ](?![A-Z])|[A-Z][ŠŽŒŸÀ-ÖØ-Þ][a-z]/,
  /[a-z]‚|[a-z]{2}[³¹]|[£¥³¹][a-z]{2}|[A-Za-z][‚„…‹›“”•™¡¢£¥§©ª¬±²³µ¶¹º¼½¾¿][a-z]/,
];

const ASK =
  'Save the file as UTF-8, or use --encoding with the name of its encoding, such as windows-1250, macintosh or gbk.';

/** Tells a file's encoding from its byte-order mark, else from the one that the admin stated, else from its bytes. */
export function detectEncoding(bytes: Buffer, stated?: string): Encoding {
  const start = bytes.toString('hex', 0, 8);
  const container = CONTAINERS.find(([hex]) => start.startsWith(hex));
  if (container) throw new UnreadableFile(`The file is ${container[1]} and import that.`);
  if (stated !== undefined && (!iconv.encodingExists(stated) || /^(hex|base64)$/i.test(stated))) {
    throw new UnreadableFile('The encoding is not known. Try utf-8, utf-16le or windows-1252.');
  }
  const name = BYTE_ORDER_MARKS.find(([hex]) => start.startsWith(hex))?.[1] ?? stated ?? unmarkedUtf16(bytes);
  if (name !== undefined && !/^utf-?8$/i.test(name)) return { name };
  if (isUtf8(bytes)) return { name: 'utf-8' };
  return guessCodePage(bytes, name !== undefined);
}

/** Delimiters and line ends are ASCII, so UTF-16 has many zero bytes, nearly all on one side. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const sample = bytes.subarray(0, 4096);
  const zeros = (side: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === side).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) * 8 <= sample.length) return undefined;
  if (odd > even * 4) return 'utf-16le';
  return even > odd * 4 ? 'utf-16be' : undefined;
}

function guessCodePage(bytes: Buffer, mustBeUtf8: boolean): Encoding {
  let utf8Line: number | undefined;
  let otherLine: number | undefined;
  for (const [line, content] of nonAsciiLines(bytes)) {
    if (isUtf8(content)) utf8Line ??= line;
    else otherLine ??= line;
    if (otherLine === undefined) continue;
    if (mustBeUtf8) throw new UnreadableFile(`Line ${otherLine} is not valid UTF-8. ${ASK}`);
    if (utf8Line !== undefined) {
      throw new UnreadableFile(
        `The file mixes encodings: line ${utf8Line} is UTF-8, line ${otherLine} is not. ${ASK}`,
      );
    }
    const text = iconv.decode(content, 'windows-1252');
    if (NOT_WESTERN.some((sign) => sign.test(text))) {
      throw new UnreadableFile(`Line ${line} is not UTF-8 and does not look like Windows-1252. ${ASK}`);
    }
  }
  return {
    name: 'windows-1252',
    note: `The file is not UTF-8 and was read as Windows-1252. Check the accents on line ${otherLine}. If they are wrong, use --encoding with the name of the right encoding.`,
  };
}

function* nonAsciiLines(bytes: Buffer): Generator<[line: number, content: Buffer]> {
  let [line, start, ascii] = [1, 0, true];
  for (let at = 0; at <= bytes.length; at++) {
    const byte = bytes[at] ?? 0x0a;
    if (byte > 0x7f) ascii = false;
    if (byte !== 0x0a && (byte !== 0x0d || bytes[at + 1] === 0x0a)) continue;
    if (!ascii) yield [line, bytes.subarray(start, at)];
    [line, start, ascii] = [line + 1, at + 1, true];
  }
}
