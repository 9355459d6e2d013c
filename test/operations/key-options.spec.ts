import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BAD_OPTIONS, GOOD_OPTIONS } from '../support/key-options.js';

const folder = mkdtempSync(join(tmpdir(), 'rollcall-sshd-'));
const path = (name: string) => join(folder, name);

// sshd wants /run/sshd, which it gets in a mount namespace of its own.
const SSHD =
  'mount -t tmpfs none /run && mkdir /run/sshd && exec /usr/sbin/sshd -i -E "$0/log" -f "$0/config"';
const server = createServer({ pauseOnConnect: true }, (socket) => {
  spawn('unshare', ['-m', 'sh', '-c', SSHD, folder], { stdio: [socket, socket, 'ignore'] });
  socket.destroy();
});

beforeAll(async () => {
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', path('key')]);
  const config = [
    `HostKey ${path('key')}`,
    `AuthorizedKeysFile ${path('keys')}`,
    'StrictModes no',
    'ForceCommand true',
  ];
  writeFileSync(path('config'), config.join('\n'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
});
afterAll(() => {
  server.close();
  rmSync(folder, { recursive: true });
});

async function admits(options: string) {
  writeFileSync(path('keys'), `${options} ${readFileSync(path('key.pub'), 'utf8')}`);
  const settings = [
    'BatchMode=yes',
    'StrictHostKeyChecking=no',
    'UserKnownHostsFile=/dev/null',
    'KexAlgorithms=curve25519-sha256',
  ];
  const { port } = server.address() as AddressInfo;
  const ssh = spawn('ssh', [
    '-nT',
    '-F',
    'none',
    '-i',
    path('key'),
    ...settings.map((text) => `-o${text}`),
    `-p${port}`,
    '127.0.0.1',
  ]);
  const [status] = await once(ssh, 'exit');
  return status === 0;
}

test.each(GOOD_OPTIONS)('sshd admits a key with %s', async (options) => {
  expect(await admits(options)).toBe(true);
});

test.each(BAD_OPTIONS)('sshd does not admit a key with %s', async (options) => {
  expect(await admits(options)).toBe(false);
});
