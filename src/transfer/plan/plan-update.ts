import { MAX_KEYS_PER_USER, readKeyLine } from '../../users/ssh-keys/ssh-key-rules.js';
import { type CheckedUser, displayNameAfter } from '../../users/user-rules.js';
import type { SourceUser } from '../source/source.js';
import { ExampleList } from '../example-list.js';
import { describeChanges, describeOnly } from './describe-changes.js';
import { userNameAfter } from './match-user.js';
import type { PlannedUser, Planning } from './plan.js';
import type { StoredUser } from './stored-directory.js';

const FILLED_IN = ['givenName', 'familyName', 'email', 'externalId'] as const;

/** Works out what a record changes about the stored user that it is about. */
export class UserUpdates {
  private readonly now = new Date();
  private readonly stillDisabled = new ExampleList();
  private readonly notRenewed = new ExampleList();
  private readonly stillExpired = new ExampleList();
  private readonly stillLockedOut = new ExampleList();
  private readonly leftAsTheyAre = new ExampleList();
  private readonly givenNothing = new ExampleList();

  constructor(private readonly planning: Planning) {}

  plan(source: SourceUser, keys: string[] | undefined, before: StoredUser): PlannedUser {
    if (this.planning.options.addOnly && source.values.active === false) {
      if (before.active) this.leftAsTheyAre.add(before.userName);
      this.givenNothing.add(before.userName);
      return { seq: before.seq, name: before.userName, source, isNew: false, isLeftUnchanged: true };
    }
    const given = this.planning.options.addOnly
      ? this.additions(source, before)
      : this.values(source, before);
    this.renew(source, before, given);
    // The file's source knows nothing of a lock-out, so the next scheduled import would lift it.
    if (before.isLockedOut && given.active) {
      given.active = false;
      this.stillLockedOut.add(before.userName);
    }
    const after = { ...given, displayName: displayNameAfter(before, given) };
    const planned: PlannedUser = {
      seq: before.seq,
      name: after.userName ?? before.userName,
      source,
      isNew: false,
    };
    if (!before.sourceIds.includes(source.sourceId!)) planned.sourceId = source.sourceId;
    const changes = describeChanges(before, after);
    if (changes.length > 0) {
      planned.update = { ...before, ...after };
      this.planning.checkUpdate(before, planned.update);
      this.caution(planned.name, before, planned.update);
    }

    // Order is not compared: an LDAP server may list the same keys in any.
    const wanted =
      keys && this.planning.options.addOnly ? withNewKeys(before.keys, keys) : (keys ?? before.keys);
    const added = wanted.filter((line) => !before.keys.includes(line)).length;
    const removed = before.keys.filter((line) => !wanted.includes(line)).length;
    if (added + removed > 0) {
      planned.keys = wanted;
      changes.push(`SSH keys: ${added} added, ${removed} removed`);
    }
    if (removed > 0)
      this.planning.report.caution('lostKeys', planned.name, `${removed} of ${before.keys.length}`);
    if (changes.length > 0) planned.changes = changes;
    return planned;
  }

  writeNotes(): void {
    const { report, options } = this.planning;
    report.noteExamples(
      this.leftAsTheyAre,
      'The file disables these users or gives them an earlier end date. They keep their access, because this import only adds',
    );
    report.noteExamples(
      this.givenNothing,
      'These users are disabled in the file, so they are given no new groups, keys or values',
    );
    report.noteExamples(
      this.stillDisabled,
      `Disabled in Rollcall, and they stay disabled because ${options.addOnly ? 'this import only adds' : 'the file does not say who is active'}`,
    );
    if (this.notRenewed.count > 0) {
      report.note(
        `These users have a later end date in the file, but are not renewed: ${this.notRenewed.list()}. To give them that date, and enable those whose end date has passed, use --renew.`,
      );
    }
    report.noteExamples(
      this.stillExpired,
      'Active in the file, but they stay disabled because their end date has passed',
    );
    report.noteExamples(
      this.stillLockedOut,
      'These users are locked out, so they stay disabled until you enable them in Rollcall',
    );
  }

  private values(source: SourceUser, before: StoredUser): CheckedUser {
    const values = { ...source.values, userName: userNameAfter(source, before) };
    if (values.expires && values.expires.getTime() === before.expires?.getTime())
      values.expires = before.expires;
    const end = values.expires === undefined ? before.expires : values.expires;
    if (values.active && end && end <= this.now) {
      values.active = false;
      this.stillExpired.add(before.userName);
    }

    return values;
  }

  /**
   * With `renew`, adds to `given` a later end date, and enables a user whose end date had passed.
   * Notes the users who stay disabled or keep an earlier date.
   */
  private renew({ values }: SourceUser, before: StoredUser, given: CheckedUser): void {
    const { expires } = values;
    const isLater = expires && before.expires && expires > before.expires && expires > this.now;
    if (isLater && values.active !== false) {
      const needsEnabling = !before.active && before.expires! <= this.now && !given.active;
      if (this.planning.options.renew) Object.assign(given, { expires }, needsEnabling && { active: true });
      else if (needsEnabling || !given.expires) this.notRenewed.add(before.userName);
    }
    if (!before.active && given.active === undefined) this.stillDisabled.add(before.userName);
  }

  /** For `addOnly`: the record's values for the fields that are empty in the stored user. */
  private additions({ values }: SourceUser, before: StoredUser): CheckedUser {
    const endsSooner = values.expires && (before.expires === null || values.expires < before.expires);
    if (before.active && endsSooner) this.leftAsTheyAre.add(before.userName);
    const missing = FILLED_IN.filter((field) => before[field] === null && values[field]);
    return Object.fromEntries(missing.map((field) => [field, values[field]]));
  }

  private caution(name: string, before: StoredUser, after: StoredUser): void {
    const { report } = this.planning;
    if (before.active !== after.active) report.caution(after.active ? 'reEnabled' : 'disabled', name);
    report.cautionIf('changedIds', name, describeOnly(before, after, ['uid', 'gid']));
    report.cautionIf('renamed', name, describeOnly(before, after, ['userName', 'posixName']));
    if (after.active) report.cautionIf('endDates', name, describeOnly(before, after, ['expires']));
  }
}

/** A key that the user already has keeps its options, such as from=, even if the file's line lacks them. */
function withNewKeys(held: string[], given: string[]): string[] {
  const blobs = new Set(held.map((line) => readKeyLine(line).base64));
  return held
    .concat(given.filter((line) => !blobs.has(readKeyLine(line).base64)))
    .slice(0, MAX_KEYS_PER_USER);
}
