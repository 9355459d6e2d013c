import { createCluster } from '../support/consumers.js';
import { useServer } from '../support/server.js';

const context = useServer();

test("each removal that the app previews accepts its own preview's id", async () => {
  const { org, gpu, users: created } = await createCluster(context);
  const users = created.map(({ id }: any) => id);
  async function previewAndConfirm(method: string, path: string, body?: object) {
    const { impact } = await org.ok(method, `${path}?preview=true`, body);
    const { status } = await org.send(method, `${path}?expect=${impact.id}`, body);
    expect({ path, body, succeeded: status < 300 }).toEqual({ path, body, succeeded: true });
  }
  await previewAndConfirm('POST', '/users/bulk', { action: 'disable', users: users.slice(4) });
  await previewAndConfirm('POST', '/users/bulk', { action: 'delete', users });
  await previewAndConfirm('POST', '/deleted/restore', { ids: users });
  await previewAndConfirm('PATCH', `/users/${users[0]}`, { active: false });
  await previewAndConfirm('DELETE', `/users/${users[1]}`);
  await previewAndConfirm('DELETE', `/groups/${gpu.id}/members/${users[2]}`);
  await previewAndConfirm('PATCH', `/groups/${gpu.id}/members`, { remove: [users[3]] });
  await previewAndConfirm('DELETE', `/groups/${gpu.id}`);
});
