// Installs and builds whatever is missing or stale, so that each npm script works alone on a fresh clone.
// Plain JavaScript without dependencies, because it runs before there are any.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeNodeScripts } from './node-scripts.js';

const CLIENT = join('src', 'admin-app', 'client');
const VITE_CONFIG = join(CLIENT, 'vite.config.ts');
const BUILD_INFO = join('dist', 'src', '.tsbuildinfo');
const force = process.argv.includes('--rebuild');
const {
  _PACOTE_NO_PREPARE_: fromGit,
  npm_config_global: global,
  npm_config_install_links: copies,
} = process.env;

function fail(message) {
  console.error(message);
  process.exit(1);
}

function announce(label) {
  console.error(`${label}…`);
  try {
    // npm hides the output of a git dependency's build. The escape clears its spinner.
    if (fromGit) writeFileSync('/dev/tty', `\r\x1b[Krollcall-scim: ${label}…\n`, { flag: 'r+' });
  } catch {
    // There is no terminal.
  }
}

function run(label, command, args) {
  announce(label);
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) fail(error?.message ?? stdout + stderr);
}

/** Whether node_modules holds what the lock file names, whoever installed it. */
function isInstalled(withTools) {
  const read = (file) => JSON.parse(readFileSync(file, 'utf8'));
  return Object.entries(read('package-lock.json').packages).every(
    ([folder, { version, optional, dev, devOptional }]) => {
      if (folder === '' || ((dev || devOptional) && !withTools)) return true;
      const manifest = join(folder, 'package.json');
      return existsSync(manifest) ? read(manifest).version.endsWith(version) : optional;
    },
  );
}

function install() {
  // No dependency needs its install script, and ours would call this file again.
  const args = ['ci', '--include=dev', '--include=optional', '--ignore-scripts', '--no-audit', '--no-fund'];
  // Set when we run inside `npm install --global <git URL>` or `npm pack --dry-run`.
  args.push('--global=false', '--location=project', '--dry-run=false', `--prefix=${process.cwd()}`);
  const npm = process.env.npm_execpath;
  if (npm?.endsWith('npm-cli.js')) run('Installing dependencies', process.execPath, [npm, ...args]);
  else run('Installing dependencies', 'npm', args);
}

function fingerprint(files) {
  const hash = createHash('sha256');
  for (const file of files.filter(existsSync).sort()) hash.update(`${file}\0`).update(readFileSync(file));
  return hash.digest('hex');
}

/** Runs `build` unless `output` was last built from these very inputs. */
function refresh(output, inputs, build) {
  const stamp = join(output, '.inputs');
  const wanted = fingerprint([...inputs, 'package-lock.json', 'tsconfig.json']);
  if (!force && existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  if (!isInstalled(true)) install();
  rmSync(stamp, { force: true });
  build();
  writeFileSync(stamp, wanted);
}

function filesUnder(folder) {
  if (!existsSync(folder)) return [];
  const paths = readdirSync(folder, { recursive: true }).map((entry) => join(folder, entry));
  return paths.filter((path) => statSync(path).isFile());
}

function buildServer() {
  if (force) rmSync(BUILD_INFO, { force: true });
  const tsc = ['node_modules/typescript/bin/tsc', '--incremental', '--tsBuildInfoFile', BUILD_INFO];
  // A first build is of code as it was committed, and checking its types would double the wait.
  if (!force && !existsSync(BUILD_INFO)) tsc.push('--noCheck');
  run('Compiling the server', process.execPath, tsc);
  // Pruned rather than emptied first, so that a server running from here keeps its files.
  for (const file of filesUnder(join('dist', 'src'))) {
    const source = file.slice('dist/'.length).replace(/\.(d\.ts|js)$/, '.ts');
    if (file !== BUILD_INFO && !existsSync(source)) rmSync(file);
  }
  if (existsSync('dist/src/main.js')) chmodSync('dist/src/main.js', 0o755);
}

function buildClient() {
  // A test runner's NODE_ENV would put React's development build into dist.
  process.env.NODE_ENV = 'production';
  const vite = ['node_modules/vite/bin/vite.js', 'build', '--config', VITE_CONFIG];
  run('Building the admin app', process.execPath, vite);
}

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  fail(`Rollcall needs Node 20.19 or later; this is ${process.versions.node}.`);
}
// npm would link the global package to its temporary clone, and then delete the clone.
if (fromGit && global === 'true' && copies !== 'true') {
  fail('To install Rollcall globally from a git URL, add --install-links to the npm command.');
}
process.chdir(fileURLToPath(new URL('..', import.meta.url)));
// A built checkout still serves after `npm prune --omit=dev`.
if (!isInstalled(!['start', 'demo', 'prepare'].includes(process.env.npm_lifecycle_event))) install();

const sources = filesUnder('src').filter((file) => !file.endsWith('.spec.ts'));
const isClient = (file) => file.startsWith(CLIENT);
refresh('dist/src', ['ormconfig.ts', ...sources.filter((file) => !isClient(file))], buildServer);
refresh('dist/node', ['scripts/node-scripts.js', ...filesUnder('src/cluster/node')], writeNodeScripts);
if (existsSync(VITE_CONFIG)) refresh('dist/client', sources.filter(isClient), buildClient);
