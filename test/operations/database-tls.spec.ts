import { execFileSync } from 'node:child_process';
import { chownSync, copyFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../../src/platform/database/connect.js';
import { dataSourceOptions, poolOptions } from '../../src/platform/database/data-source.js';
import { openEmbeddedDatabase } from '../../src/platform/database/embedded/embedded-database.js';
import { runCommand } from '../support/command.js';
import { runSql } from '../support/database.js';
import { useDisposables } from '../support/disposables.js';
import { eventually } from '../support/eventually.js';
import { createOrganization, signIn } from '../support/organization.js';

const make = useDisposables(afterAll);
let folder: string;
let direct: string;
const path = (name: string) => join(folder, name);
const urlWith = (query: string, host = 'localhost') =>
  `${direct.replace('127.0.0.1', host)}?${query.replaceAll('~', folder)}`;

function certify(name: string, subject: string, ...more: string[]) {
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=${subject}`;
  const files = ['-keyout', `${name}.key`, '-out', `${name}.crt`];
  execFileSync('openssl', [...request.split(' '), ...files, ...more], { cwd: folder, stdio: 'pipe' });
}

/** Has PostgreSQL use this certificate, or no TLS, and admit these connections. */
async function configure(certificate: string | undefined, rule = 'host all all all scram-sha-256') {
  const { uid, gid } = statSync(path('postgres'));
  const copies = {
    'server.crt': `${certificate}.crt`,
    'server.key': `${certificate}.key`,
    'ca.crt': 'ca.crt',
  };
  for (const [to, from] of certificate ? Object.entries(copies) : []) {
    copyFileSync(path(from), path(`postgres/${to}`));
    chownSync(path(`postgres/${to}`), uid, gid);
  }
  const mark = String(Math.random());
  writeFileSync(path('postgres/pg_hba.conf'), `host template1 all all scram-sha-256\n${rule}\n`);
  writeFileSync(
    path('postgres/postgresql.auto.conf'),
    `ssl = ${!!certificate}\nssl_ca_file = 'ca.crt'\ntest.mark = '${mark}'`,
  );
  const sql = (text: string) => runSql(direct.replace(/postgres$/, 'template1'), text);
  await sql('SELECT pg_reload_conf()');
  await eventually(async () =>
    expect(await sql("SELECT current_setting('test.mark') AS mark")).toEqual([{ mark }]),
  );
  await sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'rollcall'");
}

async function outcome(url: string) {
  try {
    const source = await connect(dataSourceOptions(poolOptions(url, 1, 10_000)));
    const [{ ssl }] = await source.query('SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()');
    await source.destroy();
    return ssl ? 'encrypted' : 'plain';
  } catch (error) {
    return (error as Error).message;
  }
}

beforeAll(async () => {
  folder = await make.folder();
  direct = make.keep(await openEmbeddedDatabase(folder, { durable: false }), ({ close }) => close()).url;
  const signed = ['-CA', 'ca.crt', '-CAkey', 'ca.key'];
  certify('ca', 'authority');
  certify('other', 'localhost');
  certify('server', 'localhost', ...signed, '-addext', 'subjectAltName=DNS:localhost');
  certify('client', 'rollcall', ...signed);
});

describe('a server whose certificate is for localhost, from a private authority', () => {
  beforeAll(() => configure('server'));

  test.each([
    ['', '127.0.0.1', /^encrypted/],
    ['sslmode=disable', '127.0.0.1', /^plain/],
    ['sslmode=allow', '127.0.0.1', /^plain/],
    ['sslmode=require', '127.0.0.1', /^encrypted/],
    ['ssl=true', '127.0.0.1', /^encrypted/],
    ['sslmode=require&channel_binding=require', '127.0.0.1', /^encrypted/],
    ['sslmode=disable&channel_binding=require', '127.0.0.1', /offers no channel binding/],
    ['sslmode=require&sslrootcert=~/ca.crt', '127.0.0.1', /^encrypted/],
    ['sslmode=require&sslrootcert=~/other.crt', 'localhost', /certificate.*sslrootcert=/],
    ['sslmode=verify-ca&sslrootcert=~/ca.crt', '127.0.0.1', /^encrypted/],
    ['sslmode=verify-full&sslrootcert=~/ca.crt', '127.0.0.1', /use the certificate's host name/],
    ['sslmode=verify-full&sslrootcert=~/ca.crt', 'localhost', /^encrypted/],
    ['sslmode=verify-full', 'localhost', /certificate.*sslrootcert=/],
    ['sslrootcert=system', 'localhost', /certificate.*sslrootcert=/],
    ['sslmode=required', 'localhost', /must have an sslmode of/],
    ['dbname=absent', 'localhost', /"absent" does not exist/],
  ])('?%s at %s: %s', async (query, host, expected) => {
    expect(await outcome(urlWith(query, host))).toMatch(expected);
  });

  test("sslrootcert=system trusts the system's authorities, and checks the name", async () => {
    const said = async (host: string) => {
      const env = { DATABASE_URL: urlWith('sslrootcert=system', host), SSL_CERT_FILE: path('ca.crt') };
      return (await runCommand(['reset-password', 'ada'], env)).stderr;
    };
    expect(await said('localhost')).toBe('rollcall: There is no platform admin "ada".\n');
    expect(await said('127.0.0.1')).toContain("use the certificate's host name");
  });
});

test.each([
  [undefined, 'host', '', /^plain/],
  [undefined, 'host', 'sslmode=require', /does not support SSL.*sslmode=disable/],
  ['server', 'hostnossl', 'sslmode=prefer', /^plain/],
  ['server', 'hostssl', 'sslmode=allow', /^encrypted/],
  ['server', 'hostssl', 'sslmode=disable', /no encryption/],
])('with the certificate %s and a %s rule, ?%s: %s', async (certificate, kind, query, expected) => {
  await configure(certificate, `${kind} all all all scram-sha-256`);
  expect(await outcome(urlWith(query))).toMatch(expected);
});

test.each([
  ['cert', 'sslcert=~/client.crt&sslkey=~/client.key', /^encrypted/],
  ['cert', 'sslmode=require', /requires a valid client certificate/],
  ['password', 'channel_binding=require', /offers no channel binding/],
  ['trust', 'channel_binding=require', /skipped channel binding/],
])('with the method %s, ?%s: %s', async (method, query, expected) => {
  await configure('server', `hostssl all all all ${method}`);
  expect(await outcome(urlWith(query))).toMatch(expected);
});

test('a TLS fault in mid-service is a 503 until it is mended', async () => {
  await configure('server');
  const trust = () => copyFileSync(path('ca.crt'), path('trusted.crt'));
  trust();
  const server = await make.server({
    DATABASE_URL: urlWith('sslmode=verify-full&sslrootcert=~/trusted.crt'),
  });
  const admin = await signIn(server.url);
  const acme = await createOrganization(admin, 'acme');
  const statuses = async () =>
    (await Promise.all([acme.scim.get('/Users'), acme.send('GET', '/users'), admin.get('/readyz')])).map(
      ({ status }) => status,
    );

  for (const certificate of ['other', undefined, 'server']) {
    if (certificate === 'server') rmSync(path('trusted.crt'));
    await configure(certificate);
    // The first may only meet the connections that were ended.
    await statuses();
    expect(await statuses()).toEqual([503, 503, 503]);
    trust();
    await configure('server');
    await eventually(async () => expect(await statuses()).toEqual([200, 200, 200]));
  }
});
