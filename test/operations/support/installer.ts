import { readFile } from 'node:fs/promises';
import { useDisposables } from '../../support/disposables.js';
import { useServer } from '../../support/server.js';
import { startMachine } from './machine.js';
import type { System } from './systems.js';

const LAST_RELEASE = new URL('../fixtures/rollcall-sync-4c9e962.sh', import.meta.url);

/** Matches the result of a command that exited with this code and said this on standard error. */
export const exited = (code: number, said: string) => ({ code, stderr: expect.stringContaining(said) });

/**
 * Starts a server for the test file. The function that it returns gives one test a machine on which nothing is
 * installed yet, and an organization in which ann is in the group "Cluster users".
 */
export function useInstaller() {
  const context = useServer();
  const { keep } = useDisposables(afterEach);

  return async (system?: System) => {
    const machine = keep(await startMachine(system), ({ stop }) => stop());
    const organization = await context.createOrganization();
    const ann = await organization.addUser('ann', { sshKeys: [await machine.newKey('ann')] });
    const group = await organization.addGroup('Cluster users', [ann]);
    const settings = {
      ROLLCALL_URL: context.url + organization.scim.base,
      ROLLCALL_TOKEN: organization.token,
      ROLLCALL_GROUPS: 'Cluster users',
    };
    await machine.ok(`curl -fsSo /run/script ${context.url}/node/rollcall-sync`);

    const install = (changes: Record<string, string> = {}) =>
      machine.run('sh /run/script install', { ...settings, ...changes });
    return {
      machine,
      organization,
      ann,
      group,
      settings,
      install,
      async installLastRelease(changes: Record<string, string> = {}) {
        const script = await readFile(LAST_RELEASE, 'utf8');
        await machine.ok('cat >/run/last; sh /run/last install', { ...settings, ...changes }, script);
      },
      /** Expects install to fail for this cause, and to leave every file as it was. */
      async expectRefusal(cause: string, changes?: Record<string, string>) {
        const before = await machine.files();
        expect(await install(changes)).toMatchObject(exited(1, cause));
        expect(await machine.files()).toBe(before);
      },
    };
  };
}

export type Installer = Awaited<ReturnType<ReturnType<typeof useInstaller>>>;
