// Runs the awk programs of rollcall-sync on the cases in fixtures/awk, without root. A case is named PROGRAM.TITLE.txt.
// Its lines "--- FILE" start an input file, and "=== FILE" start what a file, or stdout, must hold afterwards.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { useDisposables } from '../support/disposables.js';

const SOURCES = fileURLToPath(new URL('../../src/cluster/node/rollcall-sync', import.meta.url));
const CASES = fileURLToPath(new URL('fixtures/awk', import.meta.url));
const SNAPSHOT = '-F: -v new=new -v current=current -v snapshot=snapshot';
const ARGUMENTS: Record<string, string> = {
  accounts: `${SNAPSHOT} -v keys_file=new/keys facts snapshot`,
  questions: `${SNAPSHOT} -v ask_all=0 -v regular=regular -v once=once facts snapshot`,
  holders: '-F: -v current=current -v work=new conditions passwd.cache group.cache',
  'user-changes':
    '-F: -v current=current -v served=served -v work=new options lock-lines admitted passwd.cache withheld',
  processes: '-F: -v targets=targets -v self=2 processes',
  'sweep-result': '-F: targets shared found locks',
  keys: '-F: -v login=ann keys',
  'sudoers-rights': '-v ours=ours input',
  'polkit-rights': 'input',
  'access-rights': 'input',
  'nss-sources': '-v known=^(files|systemd)$ input',
  'cache-index': '-F: -v field=3 input',
  'userdb-records': '-F: -v mark="service":"test" passwd group',
  'userdb-changes': '-v staged=new/ -v present=present present wanted',
};
/** These are written in the order of an awk array, which each awk chooses for itself. */
const UNORDERED = ['new/warnings', 'regular', 'once'];
const UNORDERED_PROGRAMS = ['holders', 'user-changes', 'processes', 'sweep-result'];

const { folder } = useDisposables(afterEach);

/** The files that the shell script runs together with this one. */
function filesOf(program: string) {
  const scripts = readdirSync(SOURCES).filter((file) => file.endsWith('.sh'));
  const shell = scripts.map((file) => readFileSync(join(SOURCES, file), 'utf8')).join('');
  const [, files] = new RegExp(`\\$\\(cat ((?:\\S+ )*\\./${program}\\.awk)\\)`).exec(shell)!;
  return files!.split(' ').flatMap((file) => ['-f', join(SOURCES, file)]);
}

async function run(awk: string, program: string, inputs: Record<string, string>) {
  const cwd = await folder();
  mkdirSync(join(cwd, 'new'));
  for (const [file, text] of Object.entries(inputs)) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), text);
  }
  const { status, stdout, stderr } = spawnSync(
    awk,
    [...filesOf(program), ...ARGUMENTS[program]!.split(' ')],
    {
      cwd,
      env: { ...process.env, LC_ALL: 'C' },
      encoding: 'utf8',
    },
  );
  const read = (file: string) => (existsSync(join(cwd, file)) ? readFileSync(join(cwd, file), 'utf8') : '');
  return { status, stdout, stderr, read: (file: string) => (file === 'stdout' ? stdout : read(file)) };
}

function readCase(file: string) {
  const inputs: Record<string, string> = {};
  const outputs: Record<string, string> = {};
  const parts = readFileSync(join(CASES, file), 'utf8').split(/^(---|===) (\S+)\n/m);
  for (let at = 1; at < parts.length; at += 3) {
    (parts[at] === '---' ? inputs : outputs)[parts[at + 1]!] = parts[at + 2]!;
  }
  return { inputs, outputs };
}

for (const awk of ['mawk', 'gawk']) {
  const isInstalled = !spawnSync(awk, ['BEGIN {}']).error;
  if (!isInstalled) console.warn(`${awk} is not installed, so the awk programs are not tested with it.`);

  (isInstalled ? describe : describe.skip)(awk, () => {
    test.each(readdirSync(CASES))('%s', async (file) => {
      const { inputs, outputs } = readCase(file);
      const program = file.split('.')[0]!;
      const { status, stderr, read } = await run(awk, program, inputs);
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      expect(outputs).not.toEqual({});
      for (const [name, text] of Object.entries(outputs)) {
        const isUnordered = UNORDERED.includes(name) || UNORDERED_PROGRAMS.includes(program);
        const lines = (all: string) => (isUnordered ? all.split('\n').sort() : all.split('\n'));
        expect({ [name]: lines(read(name)) }).toEqual({ [name]: lines(text) });
      }
    });

    test.each([
      'user:bob:0:2002::/home/bob:/bin/sh:',
      'user:bob:499:2002::/home/bob:/bin/sh:',
      'user:bob:65534:2002::/home/bob:/bin/sh:',
      'user:bob:2002:0::/home/bob:/bin/sh:',
      'user:bob:2001:2002::/home/bob:/bin/sh:',
      'user:ann:2002:2002::/home/ann:/bin/sh:',
      'user:../bob:2002:2002::/home/bob:/bin/sh:',
      'user:bob:2002:2002::home:/bin/sh:',
      'user:bob:2002:2002:a:b:/home/bob:/bin/sh:',
      'key:root:ssh-ed25519 AAAA',
      'group:wheel:0:',
      'trusted:ann',
      'known:bob:2002:2002::/home/bob:/bin/sh:',
      'sudo:2001::',
      '',
    ])('a snapshot with the line "%s" is refused', async (line) => {
      const snapshot = `rollcall-snapshot:1\nuser:ann:2001:2001::/home/ann:/bin/sh:\n${line}\nend:\n`;
      expect(await run(awk, 'accounts', { facts: '', snapshot })).toMatchObject({
        status: 1,
        stdout: 'line 3 is not valid\n',
      });
    });

    test.each([
      '::/bin/true, ALL',
      '::/bin/true a,ALL',
      '::/bin/true \\',
      '::/bin/true #',
      '::/bin/true\r',
      '::/bin/true\0, ALL',
      '::/bin/true "" a',
      '::/bin/true ^.*$',
      '::/bin/',
      '::/bin/*',
      '::/bin/../bin/sh',
      '::/usr/bin/sudoedit /etc/motd',
      '::ALL',
      '::!/bin/true',
      `::/${'a'.repeat(1000)}`,
      ':ALL:/bin/true',
      ':root") ALL, ("root:/bin/true',
      ':#0:/bin/true',
      ':root',
    ])('the sudo rule %j is skipped, and the next one is written', async (rule) => {
      const lines = [
        `sudo:5000${rule}`,
        'sudo:5000:root:/bin/id',
        'user:ann:2001:2001::/home/ann:/bin/sh:5000',
      ];
      const snapshot = `rollcall-snapshot:2\n${lines.join('\n')}\nend:\n`;
      const { read } = await run(awk, 'accounts', { facts: 'sudo\n', snapshot });
      expect(read('new/sudoers').match(/^#\d.*/gm)).toEqual(['#2001 ALL=("root") NOPASSWD: /bin/id']);
      expect(read('new/warnings')).toContain('is skipped');
    });
  });
}
