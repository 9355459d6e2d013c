// The parts of docs/slurm.md and docs/moving-from-openldap.md that can be checked without Slurm or SSSD.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { useEnrolment } from './support/enrolled.js';

const { prepare } = useEnrolment();

/** The code block of a page in the manual that holds this text. */
function codeBlock(page: string, text: string) {
  const markdown = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  const blocks = [...markdown.matchAll(/^```\w+\n(.*?)^```/gms)].map(([, code]) => code);
  const matching = blocks.filter((code) => code.includes(text));
  expect(matching).toHaveLength(1);
  return matching[0];
}

test('the Slurm hook passes ShellCheck', () => {
  const input = codeBlock('slurm.md', '#!/bin/bash');
  expect(spawnSync('shellcheck', ['-'], { input, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: '',
  });
});

test.each([
  ['files systemd sss cache', 'files systemd cache sss'],
  ['sss files cache # a comment', 'cache sss files # a comment'],
  ['files cache sss', 'files cache sss'],
])('the command that puts Rollcall before SSSD turns "%s" into "%s"', (before, after) => {
  const [, expression] = codeBlock('moving-from-openldap.md', 'cache sss').split("'");
  const lines = (sources: string) => `passwd: ${sources}\ngroup:  ${sources}\nshadow: ${sources}\n`;
  expect(spawnSync('sed', ['-E', expression], { input: lines(before), encoding: 'utf8' }).stdout).toBe(
    lines(after),
  );
});

test('a machine warns while another NSS source lets in someone who is locked out', async () => {
  const { machine, bob, enrol, sync, lockOut, problems } = await prepare();
  // With our accounts in userdb, libnss-cache is a real second source. Like SSSD, it has * in place of a password.
  const setOrder = (sources: string) =>
    machine.ok(`sed -Ei 's/^(passwd|group|shadow):.*/\\1: files ${sources}/' /etc/nsswitch.conf`);
  await setOrder('cache systemd');
  await machine.ok(`echo 'bob:*:2002:2002::/home/bob:/bin/sh' >/etc/passwd.cache
    install -D -o 2002 -m 600 /run/bob.key.pub /home/bob/.ssh/authorized_keys`);
  await enrol({ ROLLCALL_NSS: 'userdb' });
  await lockOut(bob);
  await sync();
  expect(await machine.login('bob')).toBe('bob');
  expect(await problems()).toContain('UID 2002 is locked out, but another source');

  await setOrder('systemd cache');
  await sync();
  expect(await machine.login('bob')).toBe('refused');
  expect(await problems()).not.toContain('locked out');
});
