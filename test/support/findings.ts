import type { Finding, FoundGroup, FoundUser } from '../../src/transfer/readers/findings.js';
import { TextFile } from '../../src/transfer/readers/text-file.js';

export interface Findings {
  users: FoundUser[];
  groups: FoundGroup[];
  /** Every fault and question, as `line: message`. */
  problems: string[];
  notes: string[];
  carried: string[];
  locked: number[];
}

/** Runs a reader over some text and sorts what it yields. */
export async function findingsOf(
  reader: (file: TextFile) => AsyncIterable<Finding>,
  content: string | Buffer,
  encoding?: string,
): Promise<Findings> {
  const all: Findings = { users: [], groups: [], problems: [], notes: [], carried: [], locked: [] };
  for await (const finding of reader(new TextFile(Buffer.from(content), encoding))) {
    if (finding.kind === 'note') all.notes.push(finding.message);
    else if (finding.kind === 'carried') all.carried.push(...finding.fields);
    else if (finding.kind === 'locked') all.locked.push(...finding.lines);
    else if (finding.kind === 'columns' || finding.kind === 'other') continue;
    else if (finding.kind === 'problem' || finding.kind === 'question')
      all.problems.push(`${finding.place.line}: ${finding.message}`);
    else {
      all.problems.push(...(finding.faults ?? []).map(({ line, message }) => `${line}: ${message}`));
      if (finding.kind === 'user') all.users.push(finding);
      else all.groups.push(finding);
    }
  }
  return all;
}
