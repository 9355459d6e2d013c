import { setTimeout } from 'node:timers/promises';
import { LARGE_GROUP, seededRandom, userName } from './directory.js';

const CHANGING_USERS = 200;

/** Changes through the admin API to a set of users spread over the directory, all in the large group. */
export async function prepareChurn(organization, size) {
  const random = seededRandom(2);
  const group = await organization.groupId(LARGE_GROUP);
  const users = new Map();
  while (users.size < Math.min(CHANGING_USERS, size / 10)) {
    const n = 2 * random.below(size / 2);
    users.set(n, {
      id: await organization.idOf('/Users', `userName eq "${userName(n)}"`),
      active: true,
      member: true,
    });
  }
  const patch = ({ id }, body) => organization.admin('PATCH', `/users/${id}`, body);
  const setActive = (user, active) => patch(user, { active: (user.active = active) });
  const setMember = (user, member) => {
    user.member = member;
    return organization.admin(member ? 'PUT' : 'DELETE', `/groups/${group}/members/${user.id}`);
  };
  // Half of these add or remove a match, which shifts every later page.
  const kinds = [
    async (user) => (await patch(user, { posix: { home: `/home/h${random.below(1e9)}` } })).posix.home,
    (user) => setActive(user, !user.active),
    (user) => patch(user, { sshKeys: [random.key('laptop'), random.key('desktop')] }),
    (user) => setMember(user, !user.member),
  ];
  const anyUser = () => [...users.values()][random.below(users.size)];

  return {
    touches: (n) => users.has(n),
    /** Gives someone a new home, and returns it. */
    changeOne: () => kinds[0](anyUser()),

    /** Makes ten changes a second while the work runs, and adds the rate it reached to the work's result. */
    async during(work) {
      const start = performance.now();
      let done = false;
      let count = 0;
      const changing = (async () => {
        while (!done) {
          await kinds[count++ % kinds.length](anyUser());
          await setTimeout(start + count * 100 - performance.now());
        }
      })();
      const [result] = await Promise.all([work().finally(() => (done = true)), changing]);
      return { ...result, perSecond: (count * 1000) / (performance.now() - start) };
    },

    async undo() {
      for (const user of users.values()) {
        if (!user.active) await setActive(user, true);
        if (!user.member) await setMember(user, true);
      }
    },
  };
}
