import type { Finding } from '../findings.js';
import type { TextFile } from '../text-file.js';

export interface ColonLine {
  kind: 'entry';
  line: number;
  fields: string[];
}

/** The entries of a passwd, shadow or group file. */
export async function* readColonLines(text: TextFile, file: string): AsyncGenerator<ColonLine | Finding> {
  let line = 0;
  let nisLines = 0;
  for await (const lines of text.lines()) {
    for (const untrimmed of lines) {
      line++;
      const content = untrimmed.trim();
      if (content === '' || content.startsWith('#')) continue;
      if (/^[+-]/.test(content)) nisLines++;
      else yield { kind: 'entry', line, fields: content.split(':').map((field) => field.trim()) };
    }
  }
  if (nisLines > 0) {
    yield {
      kind: 'note',
      message: `${file}: NIS lines (+ or -) were left out: ${nisLines}. To bring in what NIS serves, import the output of getent.`,
    };
  }
}
