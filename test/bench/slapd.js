import { existsSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { FIRST_UID, SUFFIX } from './directory.js';
import { run, start } from './processes.js';
import { expectEachOnce, timed } from './statistics.js';

const [SLAPD, SLAPADD, LDAPSEARCH] = ['/usr/sbin/slapd', '/usr/sbin/slapadd', '/usr/bin/ldapsearch'];

export const slapdIsInstalled = [SLAPD, SLAPADD, LDAPSEARCH].every((file) => existsSync(file));

const configuration = (data) => `
${['core', 'cosine', 'nis', 'inetorgperson'].map((name) => `include /etc/ldap/schema/${name}.schema`).join('\n')}
attributetype ( 1.3.6.1.4.1.24552.500.1.1.1.13 NAME 'sshPublicKey' EQUALITY octetStringMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.40 )
objectclass ( 1.3.6.1.4.1.24552.500.1.1.2.0 NAME 'ldapPublicKey' SUP top AUXILIARY MAY sshPublicKey )
modulepath /usr/lib/ldap
moduleload back_mdb
loglevel 0
sizelimit unlimited
database mdb
maxsize 17179869184
suffix "${SUFFIX}"
directory ${data}
index objectClass,uid,cn,uidNumber,gidNumber,memberUid eq
`;

function parseEntry(text) {
  const entry = {};
  for (const line of text.split('\n')) {
    const colon = line.indexOf(':');
    (entry[line.slice(0, colon)] ??= []).push(line.slice(colon + 2));
  }
  return entry;
}

/** Debian's OpenLDAP, in a folder of its own. */
export class Slapd {
  constructor(folder) {
    this.data = join(folder, 'slapd');
    this.conf = join(folder, 'slapd.conf');
    // Over loopback TCP its many small writes stall for 200 ms at random, which would flatter Rollcall.
    this.socket = join(folder, 'slapd-socket', 'ldapi');
    this.url = `ldapi://${encodeURIComponent(this.socket)}`;
  }

  async load(file) {
    await rm(this.data, { recursive: true, force: true });
    await mkdir(this.data);
    await writeFile(this.conf, configuration(this.data));
    return timed(() => run(SLAPADD, ['-q', '-f', this.conf, '-l', file]));
  }

  async start() {
    await mkdir(dirname(this.socket), { recursive: true });
    this.process = start(SLAPD, ['-d', '0', '-f', this.conf, '-h', this.url]);
    for (let attempt = 1; ; attempt++) {
      try {
        return await run(LDAPSEARCH, ['-x', '-H', this.url, '-b', SUFFIX, '-s', 'base']);
      } catch (error) {
        if (attempt === 50) throw error;
        await setTimeout(100);
      }
    }
  }

  stop() {
    return this.process?.stop();
  }

  /** OpenLDAP's own client fetches and decodes the pages, while we parse and check what it prints. */
  async walk(users, attributes) {
    const search = ['-x', '-LLL', '-o', 'ldif-wrap=no', '-E', 'pr=200/noprompt', '-H', this.url];
    const { child, finished } = start(LDAPSEARCH, [
      ...search,
      '-b',
      `ou=people,${SUFFIX}`,
      '(objectClass=posixAccount)',
      ...attributes,
    ]);
    const numbers = [];
    let rest = '';
    for await (const chunk of child.stdout.setEncoding('utf8')) {
      const entries = (rest + chunk).split('\n\n');
      rest = entries.pop();
      for (const entry of entries) numbers.push(parseEntry(entry).uidNumber[0] - FIRST_UID);
    }
    await finished;
    expectEachOnce(numbers, users);
  }
}
