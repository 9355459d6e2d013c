import { useDisposables } from '../../support/disposables.js';
import { addMachineGroup } from '../../support/enrolled-machines.js';
import { eventually } from '../../support/eventually.js';
import { useServer } from '../../support/server.js';
import { startMachine } from './machine.js';
import { startRelay } from './relay.js';
import type { System } from './systems.js';

/**
 * Starts a server for the test file. `prepare` gives one test a machine called node1 that has not enrolled yet, and a machine
 * group that admits the group "cluster", with ann (UID 2001) and bob (UID 2002). ann is also in "ops", which has full sudo.
 */
export function useEnrolment() {
  const context = useServer();
  const { keep, folder } = useDisposables(afterEach);

  async function prepare(rules: object = {}, system?: System) {
    const machine = keep(await startMachine(system), ({ stop }) => stop());
    const relay = keep(await startRelay(context.url), ({ stop }) => stop());
    const organization = await context.createOrganization();
    await machine.ok('echo node1 >/proc/sys/kernel/hostname');
    const addUser = async (name: string, uid: number, posix: object = {}) =>
      organization.addUser(name, { posix: { uid, ...posix }, sshKeys: [await machine.newKey(name)] });
    const [ann, bob] = [await addUser('ann', 2001), await addUser('bob', 2002)];
    const cluster = await organization.addGroup('cluster', [ann, bob]);
    const ops = await organization.addGroup('ops', [ann]);
    const machineGroup = await addMachineGroup(organization, [cluster], {
      sudo: [{ group: ops.id }],
      ...rules,
    });

    const install = (changes: Record<string, string> = {}) =>
      machine.run('curl -fsS "$ORIGIN/node/rollcall-sync" | sh -s install', {
        ORIGIN: context.url,
        ROLLCALL_URL: relay.url,
        ROLLCALL_TOKEN: machineGroup.token,
        ROLLCALL_SUDO: 'yes',
        ...changes,
      });
    const records = async () => (await organization.ok('GET', '/machines')).items;
    return {
      machine,
      relay,
      organization,
      ann,
      bob,
      cluster,
      ops,
      machineGroup,
      addUser,
      install,
      async enrol(changes?: Record<string, string>) {
        expect(await install(changes)).toMatchObject({ code: 0 });
      },
      sync: () => machine.ok('rollcall-sync run'),
      /** What the server knows of the organization's machines. */
      records,
      problems: async () => (await records())[0].problems.join('\n') as string,
      setRules: (changes: object) => organization.ok('PATCH', machineGroup.path, changes),
      disable: (user: { id: string }) => organization.ok('PATCH', `/users/${user.id}`, { active: false }),
      lockOut: (user: { id: string }) => organization.ok('POST', `/users/${user.id}/lock-out`),
      isConfirmed: async (user: { id: string }) =>
        (await organization.ok('GET', `/users/${user.id}/lock-out`)).machines[0].confirmedAt !== null,
      /** Waits until the shell text succeeds. */
      until: (script: string) => eventually(() => machine.ok(script)),
      /** The numbers of the running "sleep 9…" processes, which stand for what people leave running. */
      sleepers: () => machine.ok(`ps -eo args | sed -n 's/^sleep \\(9[0-9]*\\)$/\\1/p' | sort | xargs`),
      /** Leaves a process of this UID running. */
      leaveRunning: (uid: number, number: number) =>
        machine.ok(`setsid setpriv --reuid ${uid} sleep ${number} >/dev/null 2>&1 &
          until grep -qs '^sleep' /proc/$!/cmdline; do sleep 0.02; done`),
    };
  }
  return { context, keep, folder, prepare };
}
