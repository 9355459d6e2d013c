import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { compared } from '../report.js';
import { Rollcall } from '../rollcall.js';

/** Imports the file of the organization `bench` once more. `first` is the time that it took then. */
export async function importAgain({ rollcall, file }, first) {
  const version = () =>
    rollcall.withDatabase(async (client) => {
      const { rows } = await client.query("SELECT version FROM organizations WHERE name = 'bench'");
      return rows[0].version;
    });
  const before = await version();
  const time = await rollcall.import('bench', file);
  if ((await version()) !== before) throw new Error('Importing the same file again changed the directory.');
  return compared('The same import again', time, 'the first', first, 0.5);
}

/** Only a database without users is loaded in bulk, so this imports into one that has a user, on a server of its own. */
export async function importBesideUsers({ folder, file }, slapadd) {
  const rollcall = new Rollcall(await mkdtemp(join(folder, 'beside-')));
  try {
    await rollcall.startAfresh();
    await rollcall.send('POST', '/api/organizations', { name: 'other' });
    await rollcall.send('POST', '/api/organizations/other/users', { userName: 'ada' });
    const time = await rollcall.import('bench', file);
    return compared('Import, when the database already has users', time, '`slapadd -q`', slapadd, 6);
  } finally {
    await rollcall.stop();
  }
}
