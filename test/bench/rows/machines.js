import { existsSync } from 'node:fs';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { groupCount, SUFFIX, userName } from '../directory.js';
import { run } from '../processes.js';
import { compared, skipped } from '../report.js';
import { inTurn, timed } from '../statistics.js';
import { PATH, startTestSystem } from '../test-system.js';

/** Its checkout, or the program in it. */
const NSSCACHE =
  process.env.NSSCACHE &&
  [resolve(process.env.NSSCACHE, 'nsscache'), resolve(process.env.NSSCACHE)].find(existsSync);
/** Debian's own, for its packages. */
const PYTHON = '/usr/bin/python3';

const ldapConf = ({ socket }) => `[DEFAULT]
source = ldap
cache = files
maps = passwd, shadow, group, sshkey
files_cache_filename_suffix = cache
ldap_uri = ldapi://${socket}
ldap_base = ou=people,${SUFFIX}
ldap_filter = (objectClass=posixAccount)
[group]
ldap_base = ou=groups,${SUFFIX}
ldap_filter = (objectClass=posixGroup)
[suffix]
prefix = ""
suffix = ""
`;

/** A full update of all four maps, into a folder of its own. */
async function update({ folder, size, bench }, conf, server) {
  const files = await mkdtemp(join(folder, 'nsscache-'));
  const places = `files_dir = ${files}\ntimestamp_dir = ${files}\nlockfile = ${files}/lock`;
  const moved = conf
    .replace(/^(files_dir|timestamp_dir|lockfile) .*\n/gm, '')
    .replace('[DEFAULT]', `[DEFAULT]\n${places}`);
  await writeFile(join(files, 'conf'), moved);
  const env = { PATH, NSSCACHE_SCIM_AUTH_TOKEN: bench.token, PYTHONDONTWRITEBYTECODE: '1' };
  const time = await timed(
    () => run(PYTHON, [NSSCACHE, '-c', join(files, 'conf'), 'update', '--full'], { env }),
    server,
  );
  for (const [map, expected] of Object.entries({
    passwd: size,
    shadow: size,
    sshkey: size,
    group: groupCount(size),
  })) {
    const lines = (await readFile(join(files, `${map}.cache`), 'utf8')).split('\n').length - 1;
    if (lines !== expected) throw new Error(`nsscache wrote ${lines} lines of ${map}, not ${expected}.`);
  }
  await rm(files, { recursive: true });
  return time;
}

const fromSlapd = (context) => NSSCACHE && context.slapd && (() => update(context, ldapConf(context.slapd)));

export async function* nsscache(context) {
  const work = 'nsscache, four maps, after one change';
  if (!NSSCACHE) return yield skipped(work, 'NSSCACHE does not name a copy of it');
  const { rollcall, bench, churn, rounds } = context;
  const { nsscacheConf } = await bench.admin('GET', '/cluster');
  const ours = () => churn.changeOne().then(() => update(context, nsscacheConf, rollcall));
  await ours();
  const times = await inTurn(rounds, { ours, slapd: fromSlapd(context) });
  yield compared(work, times.ours, 'from slapd', times.slapd, 1);
}

/** One enrolled machine that admits every user. Each round disables a user while it watches, and then enables them again. */
export async function* rollcallSync(context) {
  const { rollcall, bench, rounds, size, folder } = context;
  if (process.getuid() !== 0) return yield skipped('`rollcall-sync`', 'it needs root');
  const { inside, enrol, stop } = await startTestSystem(folder);
  const until = (condition) => inside(`timeout 120 sh -c 'until ${condition}; do sleep 0.01; done'`);
  const admitted = 'wc -l </etc/rollcall-sync/current/admitted';
  const isWaiting = 'pgrep -f "^curl .*/api/machine/changes" >/dev/null';
  const sync = () => timed(() => inside('rollcall-sync run'), rollcall);
  let [round, name, path] = [0];
  try {
    await enrol(rollcall.origin, await bench.enrolmentToken());
    const times = await inTurn(rounds, {
      async refused() {
        name = userName(Math.floor((++round * size) / (rounds + 1)));
        path = `/users/${await bench.idOf('/Users', `userName eq "${name}"`)}`;
        await inside(`[ -n "$(rollcall-sync keys ${name})" ]; setsid -f rollcall-sync watch >/dev/null 2>&1`);
        await until(`sleep 0.5 && ${isWaiting}`);
        const time = await timed(async () => {
          await bench.admin('PATCH', path, { active: false });
          await until(`[ -z "$(rollcall-sync keys ${name})" ]`);
        }, rollcall);
        await until(`sleep 0.5 && [ $(${admitted}) = ${size - 1} ] && ${isWaiting}`);
        await inside('kill "$(cat /run/rollcall-sync.pid)"; flock /run/rollcall-sync.pid true');
        return time;
      },
      async changed() {
        await bench.admin('PATCH', path, { active: true });
        const time = await sync();
        await inside(`[ -n "$(rollcall-sync keys ${name})" ]; [ $(${admitted}) = ${size} ]`);
        return time;
      },
      unchanged: sync,
      slapd: fromSlapd(context),
    });
    const other = ['nsscache from slapd', times.slapd];
    yield compared(
      'From disabling a user until the machine refuses their keys',
      times.refused,
      ...other,
      0.15,
    );
    yield compared('`rollcall-sync run`, after a user is enabled', times.changed, ...other, 0.2);
    yield compared('`rollcall-sync run`, unchanged', times.unchanged, ...other, 0.05);
  } finally {
    await stop();
    await bench.removeMachineGroups();
  }
}
