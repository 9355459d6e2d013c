import { VERSION } from '../../src/platform/config/version.js';
import { spawnServer } from '../support/command.js';
import { createDatabase } from '../support/database.js';
import { ScimClient, USER_URN } from '../support/organization.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { useBrowser } from './support/browser.js';

const open = useBrowser();
let database: Awaited<ReturnType<typeof createDatabase>>;
let server: Awaited<ReturnType<typeof spawnServer>>;

beforeAll(async () => {
  database = await createDatabase();
  server = await spawnServer({ DATABASE_URL: database.url });
});

afterAll(async () => {
  await server?.stop();
  await database?.drop();
});

test('from the set-up link to a token that reads the directory, and to its revocation', async () => {
  const [setupLink] = await server.printed(/http\S+\/setup#\S+(?=\n)/);
  const tab = await open(server.url);
  const { page } = tab;
  await tab.sees('This server has no platform admin yet');

  await page.goto(setupLink);
  await tab.fill({ Username: 'owner', Password: 'a long password', 'Confirm password': 'a long passwrod' });
  await tab.button('Create admin').click();
  expect(await tab.errorAt('Confirm password')).toBe('The two passwords differ.');
  await tab.inspect('setup');
  await tab.fill({ 'Confirm password': 'a long password' });
  await tab.button('Create admin').click();

  await tab.isAt('Organizations');
  await tab.sees('No organizations yet');
  await page.getByRole('navigation', { name: 'Main' }).getByText(`Version ${VERSION}`).waitFor();
  await tab.button('Create organization').click();
  await tab.submit('Create', { Name: 'acme', 'Display name': 'Acme Research' });

  await tab.sees('No users yet');
  await tab.inspect('users-empty');
  const key = ed25519Key('ada@laptop');
  await tab.button('Create user').click();
  await tab.submit('Create', {
    Username: 'ada@example.org',
    'Given name': 'Ada',
    'Family name': 'Lovelace',
    'SSH public key': key,
  });
  await tab.isAt('Ada Lovelace');
  expect(await tab.row('ada@laptop').textContent()).toMatch(/ssh-ed25519SHA256:[\w+/]{43}/);

  await tab.follow('Groups');
  await tab.button('Create group').click();
  await tab.submit('Create', { Name: 'Slurm users', 'POSIX name': 'slurm-users' });
  await tab.pick('Add a member', 'love', 'Ada Lovelace (ada@example.org)');
  await tab.row('ada@example.org').waitFor();

  await page
    .getByRole('group', { name: 'Settings' })
    .getByRole('link', { name: 'SCIM Provisioning' })
    .click();
  await page.getByRole('heading', { name: 'Bearer Tokens' }).waitFor();
  await tab.sees('Before a cluster can sync, switch SCIM on and create a token above.');
  expect(await tab.button('Copy Endpoint URL').count()).toBe(0);
  await tab.inspect('scim-off');
  await page.getByRole('switch', { name: 'Enable SCIM provisioning', exact: true }).check();
  const endpoint = await tab.copy('Endpoint URL');
  expect(endpoint).toBe(`${server.url}/api/organizations/acme/scim/v2`);

  await tab.button('Create SCIM token').click();
  await tab.fill({ Name: 'cluster', Expiration: '90' });
  await tab.button('Create').click();
  await tab.sees('It is shown only once');
  await tab.inspect('token-shown');
  const token = await tab.copy('Token');
  await tab.submit('Done');
  await tab.button('Create SCIM token').click();
  expect(await tab.field('Name').inputValue()).toBe('');
  expect(await page.content()).not.toContain(token);
  await tab.submit('Cancel');
  expect(await tab.row('cluster').textContent()).toContain(`…${token.slice(-4)}`);
  expect(await database.sql(`SELECT (expires_at - created_at)::text AS life FROM scim_tokens`)).toEqual([
    { life: '90 days' },
  ]);

  const scim = new ScimClient(server.url, 'acme', token);
  expect((await scim.read('/Users', { attributes: USER_URN })).Resources).toMatchObject([
    { userName: 'ada@example.org', groups: [{ display: 'Slurm users' }], [USER_URN]: { sunkSshKeys: [key] } },
  ]);

  await tab.sees('No group is chosen, so everyone who is active in this organization is admitted');
  await tab.pick('Groups that may log in', 'slurm', 'Slurm users');
  await tab.sees('This admits 1 person');
  await page.reload();
  await tab.sees('ada:x:70000:70000:Ada Lovelace:/home/ada:/bin/bash');
  expect(await tab.copy('nsscache.conf')).toContain(
    `scim_base_url = ${endpoint}\nscim_users_parameters = filter=active eq "true"&groups=slurm-users&`,
  );
  expect(await tab.copy('curl command')).toContain(`${endpoint}/Users?`);

  await page.getByRole('switch').click();
  await tab.sees('will stop syncing');
  await tab.submit('Cancel');
  expect((await scim.get('/Users')).status).toBe(200);
  await page.getByRole('switch').click();
  await tab.submit('Disable');
  expect((await scim.get('/Users')).status).toBe(403);
  await page.getByRole('switch').check();
  await tab.button('Copy Endpoint URL').waitFor();
  expect((await scim.get('/Users')).status).toBe(200);

  await tab.button('Delete token cluster').click();
  await tab.sees('Access ends at once');
  await tab.submit('Delete');
  await tab.sees('No tokens yet');
  expect((await scim.get('/Users')).status).toBe(401);

  await tab.signOut();
  await page.goto(setupLink);
  await tab.sees('This server is already set up.');
});
