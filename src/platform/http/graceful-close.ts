import type { IncomingMessage, Server, ServerResponse } from 'node:http';

const GRACE_PERIOD_MS = 30_000;
const IDLE_CHECK_MS = 50;

/** Stops accepting connections, lets running requests finish, and closes each connection once it is idle. */
export async function closeGracefully(server: Server): Promise<void> {
  server.prependListener('request', (_: IncomingMessage, response: ServerResponse) => {
    response.setHeader('Connection', 'close');
  });
  const idleCheck = setInterval(() => server.closeIdleConnections(), IDLE_CHECK_MS);
  const deadline = setTimeout(() => server.closeAllConnections(), GRACE_PERIOD_MS);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(idleCheck);
  clearTimeout(deadline);
}
