import { addEveryoneTo, addManyUsers } from './directory.js';
import { ScimClient } from './organization.js';
import type { useServer } from './server.js';

/** An organization of user1 to user10, all in the group gpu, which the token gpu-cluster has synced. */
export async function createCluster(context: ReturnType<typeof useServer>) {
  const org = await context.createOrganization();
  await org.ok('DELETE', `/scim-tokens/${org.tokenId}`);
  const users = await addManyUsers(context.database, org.name, 10);
  const gpu = await org.addGroup('GPU users', [], { posix: { name: 'gpu' } });
  await addEveryoneTo(context.database, gpu.id);

  async function addToken(name: string, rest: object = {}) {
    const { id, token } = await org.ok('POST', '/scim-tokens', { name, ...rest });
    const scim = new ScimClient(context.url, org.name, token);
    const listed = async () => (await org.ok('GET', '/scim-tokens')).find((each: any) => each.id === id);
    return { id: id as string, token: token as string, scim, listed };
  }

  const cluster = await addToken('gpu-cluster');
  const sync = () => cluster.scim.walk('/Users', { groups: 'gpu', filter: 'active eq "true"', count: 4 });
  await sync();
  return { org, users, gpu, cluster, addToken, sync };
}

export type TestCluster = Awaited<ReturnType<typeof createCluster>>;
