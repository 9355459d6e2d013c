import { compared } from '../report.js';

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
