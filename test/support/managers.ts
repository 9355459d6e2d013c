import type { TestOrganization } from './organization.js';

export const inDays = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString();

/** Creates a user and signs them in. Their `ok` and `send` take routes below the organization's path. */
export async function addSignedInUser(org: TestOrganization, userName: string, rest: object = {}) {
  const { id } = await org.addUser(userName, rest);
  const client = await org.signInAs({ id });
  return {
    id: id as string,
    client,
    ok: (method: string, route: string, body?: unknown) => client.ok(method, org.path + route, body),
    send: (method: string, route: string, body?: unknown) => client.send(method, org.path + route, body),
  };
}

/** Creates the group `lab` with these settings, and its signed-in manager `leader`. */
export async function addLab(org: TestOrganization, settings: object = {}) {
  const leader = await addSignedInUser(org, 'leader');
  const lab = await org.addGroup('lab', [], settings);
  const path = `/groups/${lab.id}`;
  await org.ok('PUT', `${path}/managers/${leader.id}`);
  /** The end of each membership, by userName. */
  async function ends() {
    const { items } = await org.ok('GET', `${path}/members`);
    return Object.fromEntries(items.map((user: any) => [user.userName, user.membership.expires]));
  }
  return { leader, lab, path, ends };
}
