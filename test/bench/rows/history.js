import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { LARGE_GROUP, membershipCount } from '../directory.js';
import { attempt, compared } from '../report.js';
import { Rollcall } from '../rollcall.js';
import { inTurn, medianOf, timed } from '../statistics.js';

/** Each swaps the large group's members with everyone else, and so makes as many changes as there are users. */
const SWAPS = 10;
const MOST_LOGIN_GROUPS = 2000;

const DISABLE_HISTORY = `DO $$ DECLARE t record; BEGIN
  FOR t IN SELECT tgrelid::regclass AS on_table, tgname FROM pg_trigger WHERE starts_with(tgname, 'history') LOOP
    EXECUTE format('ALTER TABLE %s DISABLE TRIGGER %I', t.on_table, t.tgname);
  END LOOP; END $$`;

const SWAP = `WITH large AS (SELECT * FROM groups WHERE posix_name = '${LARGE_GROUP}'),
    gone AS (DELETE FROM memberships WHERE group_seq = (SELECT seq FROM large) RETURNING user_seq)
  INSERT INTO memberships (organization_id, group_seq, user_seq)
  SELECT organization_id, large.seq, others.seq FROM large, (SELECT seq FROM users EXCEPT TABLE gone ORDER BY 1) others`;

/** Who is in at least one of the groups whose ids are given. */
const ADMITTED = `SELECT count(*)::integer AS total, min(user_name) AS first FROM users WHERE seq IN (
  SELECT user_seq FROM memberships JOIN groups ON groups.seq = group_seq WHERE groups.id = ANY ($1))`;

/** On a server of its own, so that every import starts from an empty database. */
export async function* accessHistory({ folder, file, size, rounds }) {
  const rollcall = new Rollcall(await mkdtemp(join(folder, 'history-')));
  const sql = (text, values) =>
    rollcall.withDatabase(async (client) => (await client.query(text, values)).rows);
  let organization;

  async function load(keepsHistory) {
    await rollcall.stop();
    await rollcall.startAfresh();
    if (!keepsHistory) await sql(DISABLE_HISTORY);
    const loaded = await rollcall.load('history', file);
    const [{ count }] = await sql('SELECT count(*)::integer FROM membership_periods');
    if (count !== (keepsHistory ? membershipCount(size) : 0))
      throw new Error(`The import recorded ${count} periods.`);
    organization = loaded.organization;
    return loaded.time;
  }

  try {
    const imports = await inTurn(rounds, { without: () => load(false), with: () => load(true) });
    yield compared('Import, keeping the access history', imports.with, 'without it', imports.without, 1.2);

    const groups = (await sql('SELECT id FROM groups ORDER BY seq LIMIT $1', [MOST_LOGIN_GROUPS])).map(
      ({ id }) => id,
    );
    const cases = [
      { name: 'the large group', login: [await organization.groupId(LARGE_GROUP)] },
      { name: `${groups.length.toLocaleString('en')} groups`, login: groups },
    ];
    for (const each of cases) each.id = (await organization.admin('POST', '/machine-groups', each)).id;
    let at;
    for (let swap = 1; swap <= SWAPS; swap++) {
      await sql(SWAP);
      if (swap !== SWAPS / 2) continue;
      at = new Date().toISOString();
      for (const each of cases) [each.expected] = await sql(ADMITTED, [each.login]);
    }

    const changes = (SWAPS * size).toLocaleString('en');
    for (const { name, id, expected } of cases) {
      async function firstPage() {
        const { total, items } = await organization.admin('GET', `/access?machineGroup=${id}&at=${at}`);
        if (total !== expected.total || items[0].userName !== expected.first)
          throw new Error(
            `The history lists ${total} users from ${items[0]?.userName}, not ${expected.total} from ${expected.first}.`,
          );
      }
      yield attempt(`First page of a past moment among ${changes} membership changes, for ${name}`, 1, () =>
        medianOf(rounds, () => timed(firstPage, rollcall)),
      );
    }
  } finally {
    await rollcall.stop();
  }
}
