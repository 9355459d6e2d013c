import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { prepareChurn } from './churn.js';
import { writeDirectory } from './directory.js';
import { compared, failed, heading, line } from './report.js';
import { Rollcall } from './rollcall.js';
import { adminWork } from './rows/admin.js';
import { waitingMachines, watchingMachine } from './rows/enrolled.js';
import { accessHistory } from './rows/history.js';
import { importAgain, importBesideUsers } from './rows/imports.js';
import { logins } from './rows/logins.js';
import { nsscache, rollcallSync } from './rows/machines.js';
import { neighbour } from './rows/neighbour.js';
import { pollingNodes } from './rows/nodes.js';
import { snapshotAfterNewGroup } from './rows/snapshots.js';
import { firstWalks, growth, limitedWalks, repeatedWalks } from './rows/walks.js';
import { Slapd, slapdIsInstalled } from './slapd.js';

/** Each yields its rows as they are measured. */
const GROUPS = {
  walks: repeatedWalks,
  restart: firstWalks,
  limited: limitedWalks,
  nsscache,
  sync: rollcallSync,
  logins,
  snapshots: snapshotAfterNewGroup,
  growth,
  admin: adminWork,
  neighbour,
  nodes: pollingNodes,
  waiting: waitingMachines,
  watch: watchingMachine,
  history: accessHistory,
};
/** Above this size there is no slapd, and only some groups are measured. */
const LARGE = 200_000;
const AT_ANY_SIZE = ['logins', 'growth'];

const wholeNumber = (least) => (text) => {
  if (!/^\d+$/.test(text) || Number(text) < least)
    throw new InvalidArgumentError(`Give a whole number from ${least}.`);
  return Number(text);
};

const options = new Command('npm run bench --')
  .option(
    '--users <sizes>',
    'directory sizes, with commas between',
    (text) => text.split(',').map(wholeNumber(2000)),
    [100_000],
  )
  .option('--rounds <n>', 'runs behind each median', wholeNumber(1), 3)
  .option('--machines <n>', 'how many machines wait for changes', wholeNumber(1), 1000)
  .addOption(
    new Option('--only <groups...>', 'measure only these, and the import').choices([
      'import',
      ...Object.keys(GROUPS),
    ]),
  )
  .addHelpText(
    'after',
    "\nNSSCACHE=path names a checkout of CoreWeave's nsscache, which needs python3-pycurl, python3-ldap and\npython3-packaging. The sync, logins and watch rows need root, openssh-server and libnss-cache.\nNSLCD=path names a folder in which you have run `apt-get download nslcd libnss-ldapd`.",
  )
  .parse()
  .opts();

const print = (row) => {
  if (row.failed) process.exitCode = 1;
  console.log(line(row));
};

/** `earlier` carries the growth's figures from one size to the next. */
async function measure(size, folder, earlier) {
  const file = join(folder, 'directory.ldif');
  const rollcall = new Rollcall(folder);
  const slapd = slapdIsInstalled && size <= LARGE ? new Slapd(folder) : undefined;
  const wanted = (name) =>
    (options.only?.includes(name) ?? true) && (size <= LARGE || AT_ANY_SIZE.includes(name));
  try {
    console.log(heading(size));
    await writeDirectory(file, size);
    await rollcall.startAfresh();
    const { organization: bench, time } = await rollcall.load('bench', file);
    const slapadd = await slapd?.load(file);
    print(compared('Import', time, '`slapadd -q`', slapadd, 6));
    if (wanted('import')) {
      print(await importAgain({ rollcall, file }, time));
      print(await importBesideUsers({ folder, file }, slapadd));
    }
    await slapd?.start();
    const churn = await prepareChurn(bench, size);
    const context = {
      size,
      folder,
      file,
      rollcall,
      bench,
      slapd,
      churn,
      earlier,
      rounds: options.rounds,
      machines: options.machines,
    };
    for (const name of Object.keys(GROUPS).filter(wanted)) {
      try {
        for await (const row of GROUPS[name](context)) print(row);
      } catch (error) {
        print(failed(`The rest of "${name}"`, error));
        await rollcall.restart();
        await churn.undo();
      }
    }
  } finally {
    await Promise.all([rollcall.stop(), slapd?.stop()]);
  }
}

const folder = mkdtempSync(join(tmpdir(), 'rollcall-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
process.on('SIGINT', () => process.exit(130)).on('SIGTERM', () => process.exit(143));

console.log(
  `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
);
if (!slapdIsInstalled)
  console.log("Debian's slapd and ldap-utils are not installed, so their figures are left out.");
const earlier = {};
for (const size of options.users) await measure(size, folder, earlier);
