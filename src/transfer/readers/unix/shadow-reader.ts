import { ExampleList } from '../../example-list.js';
import { AccountState, isLockedHash } from '../account-state.js';
import { readColonLines } from './colon-lines.js';
import { type Finding, type FoundUser, UnreadableFile } from '../findings.js';
import type { TextFile } from '../text-file.js';

export type Shadow = Map<string, AccountState>;

/**
 * Reads shadow(5) for locks and expiry, and keeps nothing of the hashes. A line that cannot be read could be
 * anybody's lock, so it refuses the whole file.
 */
export async function readShadow(text: TextFile, file: string, now = Date.now()): Promise<Shadow> {
  const shadow: Shadow = new Map();
  for await (const entry of readColonLines(text, file)) {
    if (entry.kind !== 'entry') continue;
    const { line, fields } = entry;
    if (fields.length !== 9) {
      throw new UnreadableFile(`Line ${line}: a shadow line has 9 fields; this one has ${fields.length}.`);
    }
    const [name = '', hash = '', changed, , maxAge, , grace, expires = ''] = fields;
    if (!fields.slice(2, 8).every((days) => /^(-?\d+)?$/.test(days))) {
      throw new UnreadableFile(
        `Line ${line}: fields 3 to 8 of a shadow line are whole numbers of days, or empty.`,
      );
    }
    const state = shadow.get(name) ?? new AccountState(now);
    state.allow(!isLockedHash(hash));
    state.read('shadowExpire', expires || '-1');
    state.agePassword(changed, maxAge, grace);
    shadow.set(name, state);
  }
  if (shadow.size === 0) throw new UnreadableFile('The file holds no accounts. Only root can read shadow.');
  return shadow;
}

/** Gives each user their state from shadow, or says that there was none to read. */
export async function* withShadow(
  findings: AsyncIterable<Finding>,
  shadow: Shadow | undefined,
  isWanted: (user: FoundUser) => boolean,
): AsyncGenerator<Finding> {
  const absent = new ExampleList();
  for await (const finding of findings) {
    if (shadow && finding.kind === 'user' && !finding.faults && isWanted(finding)) {
      const state = shadow.get(finding.userName);
      if (!state) absent.add(finding.userName);
      finding.active ??= state?.active;
      finding.expires = state?.expires;
    }
    yield finding;
  }
  const message = shadow
    ? absent.count > 0 &&
      `Users who are not in the shadow file, so their locks were not read: ${absent.list()}.`
    : 'Locks and expiry dates were not read, so a locked or expired account arrives active. To read them, use --shadow /etc/shadow.';
  if (message) yield { kind: 'note', message };
}
