import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A way to the database at `databaseUrl` that can be made to fail. */
export async function startFaultyProxy(databaseUrl: string) {
  const target = new URL(databaseUrl);
  const sockets = new Set<Socket>();
  let hanging = false;

  function relay(from: Socket, to: Socket) {
    sockets.add(from);
    from.on('data', (data) => to.write(data)).on('error', () => undefined);
    from.on('close', () => {
      sockets.delete(from);
      to.destroy();
    });
    if (hanging) from.pause();
  }
  const server = createServer((client) => {
    const database = connect(Number(target.port || 5432), target.hostname);
    relay(client, database);
    relay(database, client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;

  return {
    url: Object.assign(new URL(databaseUrl), { host: `127.0.0.1:${port}` }).href,
    /** Cuts every connection and refuses new ones. */
    down() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
    /** Keeps and accepts connections, and passes nothing on. */
    hang() {
      hanging = true;
      for (const socket of sockets) socket.pause();
    },
    async heal() {
      hanging = false;
      for (const socket of sockets) socket.resume();
      if (!server.listening) await once(server.listen(port, '127.0.0.1'), 'listening');
    },
  };
}
