import { execFileSync } from 'node:child_process';
import { newSeed } from '../support/credentials.js';
import { Client } from '../support/http.js';
import { ADMIN } from '../support/organization.js';
import { useServer } from '../support/server.js';

const context = useServer();

test('codes from oathtool turn a second factor on and sign in, once each and only in their time', async () => {
  const secret = newSeed();
  const codeIn = (seconds: number) => {
    const now = `--now=@${Math.floor(Date.now() / 1000) + seconds}`;
    return execFileSync('oathtool', ['--totp', '--base32', now, secret], { encoding: 'utf8' }).trim();
  };
  await context.admin.ok('POST', '/api/session/totp', { secret, password: ADMIN.password, code: codeIn(0) });

  const next = codeIn(30);
  const statuses = [];
  for (const code of [codeIn(-90), codeIn(120), next, next]) {
    statuses.push((await new Client(context.url).send('POST', '/api/session', { ...ADMIN, code })).status);
  }
  expect(statuses).toEqual([401, 401, 200, 401]);
});
