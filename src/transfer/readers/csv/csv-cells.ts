import { isUtf8 } from 'node:buffer';
import { InvalidInput } from '../../../platform/errors/domain-errors.js';
import { unescapeFormulas } from '../../../platform/text/csv.js';
import { type GroupName, HEX, PLACEHOLDER, splitGroupNames, unguardText } from '../../spreadsheet-text.js';
import type { FoundKey } from '../findings.js';
import { splitKeys } from '../key-lines.js';
import type { GroupDns } from '../ldif/ldif-dn.js';
import { guidText, sourceIdOf } from '../source-id.js';

const SPREADSHEET_ERROR = /^#(N\/A|REF!|VALUE!|NAME\?|DIV\/0!|NUM!|NULL!|SPILL!|ERROR!|#+)$/;
const ROUNDED = /^\d([.,]\d+)?E\+\d+$/i;
const DN = /^cn=([^,\\]|\\+[^\\])*,\s*(ou|dc|cn|o)=/i;
const BETWEEN_DNS = /[;|\n]\s{0,9}(?=cn=)|(?<=,\s?dc=[\w-]{1,63})[, ]+(?=cn=)/i;

/** The text that a trimmed cell stands for. */
export function cellText(column: string, cell: string): string {
  refuseNonValue(column, cell);
  // ="007" is how exports keep a spreadsheet from dropping leading zeros.
  return /^="([^"]*)"$/.exec(cell)?.[1] ?? fromHex(column, cell) ?? unguardText(unescapeFormulas(cell));
}

/** A name or id that is text, though a spreadsheet may have taken it for a number. */
export function cellIdentifier(column: string, cell: string): string {
  refuseRounded(column, cell);
  return /^(\d+)[.,]00?$/.exec(cell)?.[1] ?? cellText(column, cell);
}

/** A whole number, with the zero decimals or thousands separators that a spreadsheet adds. */
export function cellNumber(column: string, cell: string, advice: string = ''): number {
  const text = cellText(column, cell).replace(/^'/, '').normalize('NFKC');
  // 1.001E+03 has all its digits; 1.23E+05 has lost some.
  const [, first, decimals = '', exponent] = /^(\d)[.,](\d+)E\+?(\d+)$/i.exec(text) ?? [];
  if (first && decimals.length >= Number(exponent)) return Number(`${first}.${decimals}e${exponent}`);
  refuseRounded(column, text);
  // Ids start at 100, so 2,000 can only mean two thousand.
  if (/^\d{3}[.,]000$/.test(text)) {
    throw new InvalidInput(
      column,
      `${text} could mean ${parseInt(text)} or ${parseInt(text)}000. Write digits only`,
    );
  }
  const digits =
    /^(\d{1,3}([ ,.'’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,]0+)?$/.exec(text)?.[1] ??
    /^(\d+)(?:[.,]0+)?$/.exec(text)?.[1];
  if (digits !== undefined) return Number(digits.replace(/\D/g, ''));
  throw new InvalidInput(column, `must be a whole number${advice}`);
}

export function cellKeys(column: string, cell: string): FoundKey[] {
  refuseNonValue(column, cell);
  return splitKeys(unescapeFormulas(cell).split('\n').map(unguardText));
}

export function cellGroups(column: string, cell: string, dns: GroupDns): GroupName[] {
  refuseNonValue(column, cell);
  const plain = cell.includes("X'")
    ? cell
        .split(';')
        .map((part) => fromHex(column, part) ?? part)
        .join(';')
    : cell;
  // csvde doubles the backslash of a comma in a name.
  if (DN.test(plain)) return dns.names(plain.replaceAll('\\\\,', '\\,').split(BETWEEN_DNS));
  if (/^(\[\s*["'\]]|\{cn=)/i.test(cell)) {
    throw new InvalidInput(column, 'must be plain group names, separated by ; or | or line breaks');
  }
  return splitGroupNames(unescapeFormulas(plain));
}

export function cellSourceId(title: string, cell: string): string | undefined {
  const hex = HEX.exec(cell)?.[1];
  return sourceIdOf(title, hex ? guidText(Buffer.from(hex, 'hex')) : cellIdentifier(title, cell));
}

function fromHex(column: string, cell: string): string | undefined {
  const hex = HEX.exec(cell)?.[1];
  if (hex === undefined) return undefined;
  const bytes = Buffer.from(hex, 'hex');
  if (!isUtf8(bytes)) throw new InvalidInput(column, 'holds bytes that are not UTF-8 text');
  return bytes.toString();
}

function refuseNonValue(column: string, cell: string): void {
  if (SPREADSHEET_ERROR.test(cell)) throw new InvalidInput(column, `holds the spreadsheet error ${cell}`);
  if (PLACEHOLDER.test(cell))
    throw new InvalidInput(
      column,
      `holds ${cell}. Empty the cell for no value, or write '${cell} for that text`,
    );
}

function refuseRounded(column: string, cell: string): void {
  if (ROUNDED.test(cell)) {
    throw new InvalidInput(
      column,
      `${cell} was rounded by a spreadsheet. Format the column as text and save again`,
    );
  }
}
