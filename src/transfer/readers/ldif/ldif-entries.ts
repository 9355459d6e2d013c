import { isUtf8 } from 'node:buffer';
import { type Fault, UnreadableFile } from '../findings.js';
import { guidText, sidText } from '../source-id.js';
import type { TextFile } from '../text-file.js';

interface Attribute {
  /** In the file's letter case. */
  written: string;
  values: string[];
  lines: number[];
}

/** One record of an LDIF file. Attribute names are in lower case. */
export class LdifEntry {
  readonly attributes = new Map<string, Attribute>();
  readonly faults: Fault[] = [];

  constructor(readonly line: number) {}

  all(name: string): string[] {
    return this.attributes.get(name)?.values ?? [];
  }

  first(name: string): string | undefined {
    return this.attributes.get(name)?.values[0]?.trim() || undefined;
  }

  /** As `first`, but keeping the padding that base64 can carry. */
  exact(name: string): string | undefined {
    return this.first(name) && this.all(name)[0];
  }

  has(name: string): boolean {
    return this.attributes.has(name);
  }
}

/** Far more than any real entry has. */
export const MAX_ATTRIBUTES = 1000;
const MAX_VALUE_LENGTH = 65_536;

const ATTRIBUTE = /^([A-Za-z0-9][\w.-]{0,99})(;[\w=*.;-]{1,299}|)[ \t]*:([:<]?)/;
const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;
const LONGEST_SAMPLED_LINE = 160;
/** Replaces a value that is too long or binary, in an attribute that is not imported. */
const UNREAD = '(long or binary)';

/** The other names that the standard schemas give these attributes. */
const ALIASES = new Map([
  ['gn', 'givenname'],
  ['surname', 'sn'],
  ['commonname', 'cn'],
  ['userid', 'uid'],
  ['rfc822mailbox', 'mail'],
]);

/**
 * Reads the records of RFC 2849. Of attributes that are not `wanted`, only short plain values are kept, so
 * that photos and the like take no memory and need not be text.
 */
export async function* readEntries(file: TextFile, wanted: ReadonlySet<string>): AsyncGenerator<LdifEntry> {
  let entry: LdifEntry | undefined;
  let pending = '';
  let pendingLine = 0;
  let line = 0;
  let padding = '';
  const finishLine = (): void => {
    const skipped =
      pending === '' || pending.startsWith('#') || (!entry && /^version:\s*1\s*$/i.test(pending));
    if (!skipped) addLine((entry ??= new LdifEntry(pendingLine)), pending, pendingLine, wanted);
    pending = '';
  };

  for await (const lines of file.lines()) {
    for (const text of lines) {
      line++;
      const indented = text.startsWith(' ') || text.startsWith('\t');
      const blank = text === '' || (indented && text.trim() === '');
      // A line of spaces may be the fold of a value that ends in one, so only the next "dn:" ends the entry.
      if (indented && pending !== '') {
        pending =
          (padding && pending.endsWith(padding) ? pending.slice(0, -padding.length) : pending) +
          text.slice(1);
        continue;
      }
      finishLine();
      if (entry && (text === '' || /^dn\s*:/i.test(text))) {
        yield entry;
        entry = undefined;
      }
      if (!blank) [pending, pendingLine] = [text, line];
      // Spaces before a fold belong to the value, unless they are after every line, even after a class name.
      if (text.endsWith(' ') && /^objectClass:/i.test(text)) padding = text.slice(text.trimEnd().length);
    }
  }
  finishLine();
  if (entry) yield entry;
}

function addLine(entry: LdifEntry, text: string, line: number, wanted: ReadonlySet<string>): void {
  if (entry.attributes.size + entry.faults.length > MAX_ATTRIBUTES) {
    throw new UnreadableFile(`Line ${entry.line}: what starts here is not an LDIF entry.`);
  }
  const match = ATTRIBUTE.exec(text);
  if (!match) {
    const limit = /^(Size|Time|Administrative) limit exceeded/.exec(text);
    if (limit) throw incompleteSearch(line, limit[0]);
    // A lone hyphen belongs to a change record, which is refused as a whole.
    if (text.trim() !== '-') entry.faults.push({ line, message: 'The line is not "attribute: value"' });
    return;
  }
  const [prefix, written = '', options = '', marker] = match;
  const fault = (message: string): void => void entry.faults.push({ line, message: `${written} ${message}` });
  if (marker === '<')
    return fault('has a URL value (":<"), which is never opened. Put the value itself in the file');
  if (/;range=(?!0-\*)/i.test(options)) return fault('holds only a range of its values. Export all of them');

  const name = attributeName(written, options);
  // 389 DS keeps what was removed, so that its replicas learn of it.
  const isRemoved = options !== '' && /;deleted(attribute)?(;|$)/i.test(options);
  // A removed key attribute is kept without its values, so that the user's stored keys are removed too.
  if (isRemoved && !name.includes('sshpub')) return;
  let attribute = entry.attributes.get(name);
  if (!attribute) entry.attributes.set(name, (attribute = { written, values: [], lines: [] }));
  if (isRemoved) return;
  if (!wanted.has(name)) {
    const isKept = marker === '' && text.length <= LONGEST_SAMPLED_LINE;
    attribute.values.push(isKept ? text.slice(prefix.length).trim() : UNREAD);
    attribute.lines.push(line);
    return;
  }
  if (text.length > MAX_VALUE_LENGTH) return fault(`is longer than ${MAX_VALUE_LENGTH} characters`);

  let value = text.slice(prefix.length).trim();
  if (marker === ':') {
    // An editor may have padded the folded lines.
    value = value.replace(/[ \t]/g, '');
    if (!BASE64.test(value) || value.length % 4 !== 0) return fault('is not valid base64');
    const bytes = Buffer.from(value, 'base64');
    // Only a password's first characters matter, and FreeIPA keeps keys in SSH's binary form.
    if (name === 'ipasshpubkey' && bytes[0] === 0) value = bytes.toString('base64');
    else if (name === 'objectguid' && bytes.length === 16) value = guidText(bytes);
    else if (name === 'objectsid' && bytes[0] === 1) value = sidText(bytes);
    else if (isUtf8(bytes) || name === 'userpassword' || name === 'description') value = bytes.toString();
    else return fault('is not UTF-8 text');
  }
  attribute.values.push(value);
  attribute.lines.push(line);
}

export function attributeName(written: string, options: string = ''): string {
  // A translation such as cn;lang-ja is another attribute than cn.
  const name = (options !== '' && /;lang-/i.test(options) ? written + options : written).toLowerCase();
  return ALIASES.get(name) ?? name;
}

export function incompleteSearch(line: number, reason: string): UnreadableFile {
  return new UnreadableFile(
    `Line ${line}: the search that wrote this file ended early (${reason}), so entries are missing. Repeat it with paging (ldapsearch -E pr=500/noprompt), or use slapcat.`,
  );
}
