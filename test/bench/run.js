import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { prepareChurn } from './churn.js';
import { writeDirectory } from './directory.js';
import { reportGrowth, reportSize } from './report.js';
import { Rollcall } from './rollcall.js';
import * as scenarios from './scenarios.js';
import { Slapd, slapdIsInstalled } from './slapd.js';

const WALKS = {
  cold: scenarios.coldWalks,
  warm: scenarios.warmWalks,
  depth: scenarios.pageDepth,
  cluster: scenarios.clusterWalks,
  groups: scenarios.groupWalks,
};
const ALL = [...Object.keys(WALKS), 'lookups', 'many'];
/** Above this size only what shows the growth is measured, once. */
const LARGE = 200_000;

const wholeNumber = (least) => (text) => {
  if (!/^\d+$/.test(text) || Number(text) < least)
    throw new InvalidArgumentError(`Give a whole number from ${least}.`);
  return Number(text);
};

const options = new Command('npm run bench --')
  .option(
    '--users <sizes>',
    'directory sizes, with commas between',
    (text) => text.split(',').map(wholeNumber(1000)),
    [10_000, 100_000],
  )
  .option('--rounds <n>', 'runs behind each median', wholeNumber(1), 3)
  .addOption(new Option('--only <scenarios...>', 'measure only these').choices(ALL).default(ALL))
  .parse()
  .opts();

async function measure(size, folder) {
  const file = join(folder, 'directory.ldif');
  const rollcall = new Rollcall(folder);
  const slapd = slapdIsInstalled ? new Slapd(folder) : undefined;
  const context = { size, file, rollcall, slapd, rounds: size > LARGE ? 1 : options.rounds };
  const step = (name, scenario, more) => {
    if (name !== 'load' && !options.only.includes(name)) return undefined;
    console.error(`${size} users: ${name}${more?.gzip ? ', gzip' : ''}`);
    return scenario({ ...context, ...more });
  };
  try {
    await writeDirectory(file, size);
    const result = { size, load: await step('load', scenarios.loading), plain: {}, gzip: {} };
    await slapd?.start();
    context.churn = await prepareChurn(rollcall, size);
    result.lookups = await step('lookups', scenarios.lookups);
    for (const coding of ['plain', 'gzip']) {
      const gzip = coding === 'gzip';
      if (size > LARGE) result[coding] = (await step('cold', scenarios.largeWalks, { gzip })) ?? {};
      for (const [name, scenario] of size > LARGE ? [] : Object.entries(WALKS)) {
        result[coding][name] = await step(name, scenario, { gzip });
      }
    }
    if (size <= LARGE) result.many = await step('many', scenarios.manyClusters);
    await rollcall.stop();
    return { ...result, peakMegabytes: rollcall.peakMegabytes };
  } finally {
    await Promise.all([rollcall.stop(), slapd?.stop()]);
  }
}

const folder = mkdtempSync(join(tmpdir(), 'rollcall-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
process.on('SIGINT', () => process.exit(130)).on('SIGTERM', () => process.exit(143));

console.log(
  `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}\n`,
);
if (!slapdIsInstalled)
  console.log("Debian's slapd and ldap-utils are not installed, so their figures are left out.\n");
let previous;
for (const size of options.users) {
  const result = await measure(size, folder);
  console.log(`${reportSize(result)}\n`);
  if (previous) console.log(`${reportGrowth(previous, result)}\n`);
  previous = result;
}
