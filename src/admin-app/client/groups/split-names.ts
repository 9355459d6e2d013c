const ADDRESS = /^[^\s@]+@[^\s@]+$/;

/** A mail program's `"Lovelace, Ada" <ada@example.org>`, a quoted name, or whatever stands between separators. */
const ENTRY = / *(?:(?:"[^"]*"\s*|[^"<>@,;\t]*)<([^<>]+)>|"([^"]*)"|[^,;\t]+)/g;

/** "Smith, John" is one person, and must not let in the users smith and john. */
const FAMILY_NAME_FIRST = /^\p{Lu}[^\s,;@]*, ?\p{Lu}[^,;@\t]*$/u;

function entriesOf(line: string): string[] {
  if (FAMILY_NAME_FIRST.test(line)) return [line];
  return [...line.matchAll(ENTRY)].flatMap(([plain, address, quoted]) => {
    const entry = (address ?? quoted ?? plain).trim();
    // A space belongs to a name, except between addresses.
    const words = entry.split(/\s+/);
    return words.every((word) => ADDRESS.test(word)) ? words : [entry];
  });
}

/** The people in text pasted from a spreadsheet, a mail's recipients or a plain list, each once. */
export function splitNames(text: string): string[] {
  const entries = text.split(/[\r\n]+/).flatMap((line) => entriesOf(line.trim()));
  return [...new Set(entries.filter(Boolean))];
}
