import { keyClient, tokenIn } from '../support/credentials.js';
import { Client } from '../support/http.js';
import { CLIENT, useFaultyProvider } from '../support/oidc-providers.js';
import { ADMIN, signIn } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { Visitor } from '../support/visitor.js';

const POLICY = '/policies/disable-password-login';
const password = 'a user password';

const provider = useFaultyProvider();
const env: Record<string, string> = {};
beforeAll(() => void (env.OIDC_PRIVATE_ISSUERS = provider.url));
const context = useServer(env);

test('disable-password-login needs a provider, refuses every use of a password, and spares platform admins', async () => {
  const org = await context.createOrganization();
  const ada = await org.signInAs(await org.addUser('ada', { role: 'admin' }), password);
  const key = await keyClient(ada);
  const token = tokenIn(await org.ok('POST', `/users/${(await org.addUser('bob')).id}/invitation`));
  const post = (path: string, body: object) => new Client(context.url).send('POST', path, body);
  const uses = async () =>
    [
      await post('/api/session', { organization: org.name, username: 'ada', password }),
      await post('/api/invitation/accept', { token, password }),
      await ada.send('PUT', '/api/session/password', { currentPassword: password, newPassword: password }),
    ].map(({ status }) => status);

  expect((await org.send('POST', POLICY, true)).status).toBe(409);
  const method = await org.ok('POST', '/auth-methods/oidc', {
    name: 'staff',
    issuer: provider.url,
    ...CLIENT,
  });
  expect((await ada.send('POST', org.path + POLICY, true)).status).toBe(409);
  const otherSession = await signIn(context.url, { organization: org.name, username: 'ada', password });
  await new Visitor(context.url, otherSession).signIn(method, '', { password }, 'link');
  await org.ok('POST', POLICY, true);

  expect(await uses()).toEqual([403, 403, 403]);
  expect((await post('/api/invitation/inspect', { token })).body.passwordLogin).toBe(false);
  const spared = [await post('/api/session', ADMIN), await ada.get(org.path), await key.get(org.path)];
  expect(spared.map(({ status }) => status)).toEqual([200, 200, 200]);
  await org.ok('DELETE', POLICY);
  expect(await uses()).toEqual([200, 200, 204]);
});
