import { runCommand } from '../support/command.js';
import { useDisposables } from '../support/disposables.js';

const { folder } = useDisposables(afterAll);

test('a command says so when it creates a database, and not when it finds one', async () => {
  const DATA_DIR = await folder();
  const runImport = () =>
    runCommand(['import', '--org', 'lab', '-', '--json'], { DATA_DIR }, 'userName\nada\n');

  const first = await runImport();
  expect(first.stderr).toContain(`Created a new database in ${DATA_DIR}.`);
  expect(JSON.parse(first.stdout).users.created).toBe(1);

  const second = await runImport();
  expect(second.stderr).not.toContain('new database');
  expect(JSON.parse(second.stdout).users.unchanged).toBe(1);
});
