import { existsSync, readdirSync } from 'node:fs';
import { copyFile, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { FIRST_GID, FIRST_UID, generatedUsers, groupName, SUFFIX, userName } from '../directory.js';
import { compared, skipped } from '../report.js';
import { MAX_LOGIN_GROUPS } from '../rollcall.js';
import { inTurn } from '../statistics.js';
import { startTestSystem } from '../test-system.js';

const SAMPLE_SIZE = 100;
const KEYS_WORK = '`rollcall-sync keys USER`';
const ID_WORK = '`id USER`';

/** Debian's packages, as files. They are unpacked only inside the test system. */
const { NSLCD } = process.env;
const downloaded = NSLCD && existsSync(NSLCD) ? readdirSync(NSLCD) : [];
const NSLCD_PACKAGES = ['nslcd', 'libnss-ldapd'].map((name) =>
  downloaded.find((file) => file.startsWith(`${name}_`)),
);

/** The groups use only memberUid. Without the last line, nslcd would also search by `member`, which has no index. */
const nslcdConf = ({ url }) => `uri ${url}
base passwd ou=people,${SUFFIX}
base group ou=groups,${SUFFIX}
map group member ""
`;

/** Users from all over the directory who are still as they were generated. Half of them are in the large group. */
function sampleUsers({ size, churn }) {
  const sample = [];
  for (const user of generatedUsers(size)) {
    const isDue = user.n >= (sample.length * size) / SAMPLE_SIZE && user.n % 2 === sample.length % 2;
    const isAdmitted = user.groups.some((group) => group < MAX_LOGIN_GROUPS);
    if (isDue && isAdmitted && !churn.touches(user.n)) sample.push(user);
  }
  return sample;
}

/**
 * The mean time of a command that one shell runs for each `$user` of the sample. The shell reads the clock itself,
 * so entering the test system is not counted. `expected` lists what the command must print for a user.
 */
async function timeCalls({ inside, root }, sample, { command, account = 'root', expected }) {
  const LOOP = `date +%s%N; for user in $USERS; do ${command}; echo ---; done; date +%s%N`;
  const USERS = sample.map(({ n }) => userName(n)).join(' ');
  const become = `setpriv --reuid ${account} --regid "$(id -g ${account})" --init-groups`;
  await inside(`${become} sh -ec "$LOOP" >/tmp/answers`, { LOOP, USERS });
  const output = await readFile(`${root}/tmp/answers`, 'utf8');
  const [, began, text, ended] = /^(\d+)\n(.*\n)(\d+)\n$/s.exec(output);
  const answers = text.split('---\n');
  sample.forEach((user, at) => {
    const [printed, wanted] = [answers[at].match(expected.pattern) ?? [], expected.of(user)];
    if (String(printed.toSorted()) !== String(wanted.toSorted()))
      throw new Error(`For ${userName(user.n)}, \`${command}\` printed: ${answers[at]}`);
  });
  return { seconds: (ended - began) / 1e9 / sample.length };
}

/** One round goes uncounted, so that both sides have their files in memory. */
const warmInTurn = (rounds, measurements) => inTurn(1, measurements).then(() => inTurn(rounds, measurements));

async function keyLookups({ slapd, rounds }, system, sample) {
  await system.inside(`sshd -T -C user=${userName(0)} >/tmp/sshd-settings`);
  const settings = await readFile(`${system.root}/tmp/sshd-settings`, 'utf8');
  const setting = (name) => new RegExp(`^${name} (.*)`, 'm').exec(settings)[1];
  const account = setting('authorizedkeyscommanduser');
  const expected = {
    pattern: /ssh-ed25519 \S+/g,
    of: ({ keys }) => keys.map((key) => key.split(' ', 2).join(' ')),
  };
  const lookUp = (command) => () => timeCalls(system, sample, { command, account, expected });
  const search = `-x -LLL -o ldif-wrap=no -b ou=people,${SUFFIX} "(uid=$user)" sshPublicKey`;
  const { ours, ldap } = await warmInTurn(rounds, {
    ours: lookUp(setting('authorizedkeyscommand').replace('%u', '"$user"')),
    ldap: slapd && lookUp(`ldapsearch -H ${slapd.url} ${search}`),
  });
  return compared(KEYS_WORK, ours, '`ldapsearch`', ldap, 1.5);
}

async function startNslcd({ inside, root }, slapd) {
  for (const file of NSLCD_PACKAGES) {
    await copyFile(join(NSLCD, file), `${root}/tmp/package.deb`);
    await inside('dpkg --fsys-tarfile /tmp/package.deb | tar -x --keep-directory-symlink -C /');
  }
  await writeFile(`${root}/tmp/nslcd.conf`, nslcdConf(slapd));
  await inside('install -m 600 /tmp/nslcd.conf /etc; nslcd');
}

async function idLookups({ slapd, rounds }, system, sample) {
  if (!slapd) return skipped(ID_WORK, 'there is no slapd to compare with');
  if (NSLCD_PACKAGES.includes(undefined))
    return skipped(ID_WORK, 'NSLCD does not name a folder with the packages nslcd and libnss-ldapd');
  await startNslcd(system, slapd);
  // Private groups and rollcall-users are left out of the comparison, because slapd holds no such groups.
  const expected = {
    pattern: /uid=\S+|gid=\d+|\d+\((?!user\d|rollcall-users)[^)]+\)/g,
    of: ({ n, groups }) => [
      `uid=${FIRST_UID + n}(${userName(n)})`,
      `gid=${FIRST_UID + n}`,
      ...groups.map((group) => `${FIRST_GID + group}(${groupName(group)})`),
    ],
  };
  const through = (source) => async () => {
    await system.inside(`printf '%s: files ${source}\\n' passwd group >/etc/nsswitch.conf`);
    return timeCalls(system, sample, { command: 'id "$user"', expected });
  };
  const { ours, ldap } = await warmInTurn(rounds, { ours: through('cache'), ldap: through('ldap') });
  return compared(ID_WORK, ours, 'nslcd and slapd', ldap, 0.11);
}

/** What a login waits for, on an enrolled machine that holds every user. */
export async function* logins(context) {
  const { rollcall, bench, slapd, folder } = context;
  if (process.getuid() !== 0)
    return yield* [KEYS_WORK, ID_WORK].map((work) => skipped(work, 'it needs root'));
  const system = await startTestSystem(folder, slapd && dirname(slapd.socket));
  try {
    await system.enrol(rollcall.origin, await bench.enrolmentToken());
    const sample = sampleUsers(context);
    yield keyLookups(context, system, sample);
    yield idLookups(context, system, sample);
  } finally {
    await system.stop();
    await bench.removeMachineGroups();
  }
}
