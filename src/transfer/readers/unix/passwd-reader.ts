import { isNeverDerived } from '../../../posix/special-names.js';
import { isLockedHash } from '../account-state.js';
import { readColonLines } from './colon-lines.js';
import type { Finding, FoundGroup, FoundUser } from '../findings.js';
import type { TextFile } from '../text-file.js';
import { idNumber, nameInGecos, withoutDomain } from './unix-names.js';

/** Reads passwd(5). Of the password field, only a lock is kept. */
export async function* readPasswd(text: TextFile, file: string): AsyncGenerator<Finding> {
  for await (const entry of readColonLines(text, file)) {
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
    const [name = '', hash = '', uid = '', gid = '', gecos = '', home, shell] = fields;
    const login = withoutDomain(name);
    yield {
      kind: 'user',
      file,
      line,
      userName: name,
      knownByLogin: true,
      aliases: login === name ? undefined : [name],
      posixUsername: needsDerivedName(name, login) ? undefined : login,
      displayName: nameInGecos(gecos, login),
      active: isLockedHash(hash) ? false : undefined,
      uid: idNumber(uid),
      gid: idNumber(gid),
      home,
      // What login(1) runs when the field is empty.
      shell: shell || '/bin/sh',
      skip: login.endsWith('$') ? 'machine account' : undefined,
    } satisfies FoundUser;
  }
}

/**
 * A domain allows spaces and accents in a name, and winbind may leave the domain out. Without its domain, a name
 * such as ubuntu would pass for the machine's own.
 */
function needsDerivedName(name: string, login: string): boolean {
  return login === name ? name.includes(' ') : /[^!-~]/.test(login) || isNeverDerived(login.toLowerCase());
}

/** Reads group(5), where a long group may be split over lines that repeat its name and GID. */
export async function* readGroup(text: TextFile, file: string): AsyncGenerator<Finding> {
  const groups = new Map<string, FoundGroup>();
  for await (const entry of readColonLines(text, file)) {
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
    const short = withoutDomain(name);
    const group = groups.get(`${name}:${gid}`) ?? {
      kind: 'group',
      file,
      line,
      displayName: short,
      knownByName: true,
      // Without its domain, a name such as docker would pass for the machine's own, so one is derived.
      systemName: short === name ? name : undefined,
      gid: idNumber(gid),
      skip: short.endsWith('$')
        ? 'machine account'
        : /^BUILTIN[\\+]/.test(name)
          ? 'built-in group'
          : undefined,
    };
    group.members = (group.members ?? []).concat(members.split(',').flatMap((member) => member.trim() || []));
    groups.set(`${name}:${gid}`, group);
  }
  yield* groups.values();
}
