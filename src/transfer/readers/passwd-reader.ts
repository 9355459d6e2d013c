import type { Finding, FoundGroup, FoundUser } from './findings.js';
import type { TextFile } from './text-file.js';

interface Entry {
  kind: 'entry';
  line: number;
  fields: string[];
}

/** Reads passwd(5). The password field is dropped unread. */
export async function* readPasswd(text: TextFile, file: string): AsyncGenerator<Finding> {
  for await (const entry of readEntries(text, file)) {
    if (entry.kind !== 'entry') {
      yield entry;
      continue;
    }
    const { line, fields } = entry;
    if (fields.length !== 7) {
      const message = `A passwd line has 7 fields (name:password:UID:GID:GECOS:home:shell); this one has ${fields.length}`;
      yield { kind: 'user', file, line, userName: '', faults: [{ line, message }] };
      continue;
    }
    const [name = '', , uid = '', gid = '', gecos = '', home, shell] = fields;
    yield {
      kind: 'user',
      file,
      line,
      userName: name,
      knownByLogin: true,
      posixUsername: name,
      displayName: nameInGecos(gecos, name),
      uid: idNumber(uid),
      gid: idNumber(gid),
      home,
      // What login(1) runs when the field is empty.
      shell: shell || '/bin/sh',
    } satisfies FoundUser;
  }
}

/** Reads group(5), where a long group may be split over lines that repeat its name and GID. */
export async function* readGroup(text: TextFile, file: string): AsyncGenerator<Finding> {
  const groups = new Map<string, FoundGroup>();
  for await (const entry of readEntries(text, file)) {
    if (entry.kind !== 'entry') {
      yield entry;
      continue;
    }
    const { line, fields } = entry;
    if (fields.length !== 4) {
      const message = `A group line has 4 fields (name:password:GID:members); this one has ${fields.length}`;
      yield { kind: 'group', file, line, displayName: '', faults: [{ line, message }] };
      continue;
    }
    const [name = '', , gid = '', members = ''] = fields;
    const group = groups.get(`${name}:${gid}`) ?? {
      kind: 'group',
      file,
      line,
      displayName: name,
      knownByName: true,
      posixName: name,
      gid: idNumber(gid),
    };
    group.members = (group.members ?? []).concat(members.match(/[^\s,]+/g) ?? []);
    groups.set(`${name}:${gid}`, group);
  }
  yield* groups.values();
}

/** The full name is GECOS's first sub-field, where `&` as a word stands for the capitalised login. */
export function nameInGecos(gecos: string, login: string): string | undefined {
  const name = (gecos.split(',')[0] ?? '').trim();
  return (
    name.replace(/^&(?= |$)|(?<= )&$/, () => login.charAt(0).toUpperCase() + login.slice(1)) || undefined
  );
}

/** Anything but digits becomes NaN, which the rule for ids refuses. */
export function idNumber(text: string): number {
  return /^-?\d+$/.test(text) ? Number(text) : NaN;
}

async function* readEntries(text: TextFile, file: string): AsyncGenerator<Entry | Finding> {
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
      message: `${file}: NIS lines (+ or -) were passed over: ${nisLines}. To bring in what NIS serves, import the output of getent.`,
    };
  }
}
