import type { IncomingMessage, Server, ServerResponse } from 'node:http';

const PATIENCE_MS = 30_000;
const SWEEP_MS = 50;

/** Stops accepting, lets the requests under way finish, and closes each connection as it falls idle. */
export async function closeGracefully(server: Server): Promise<void> {
  server.prependListener('request', (_: IncomingMessage, response: ServerResponse) => {
    response.setHeader('Connection', 'close');
  });
  const sweep = setInterval(() => server.closeIdleConnections(), SWEEP_MS);
  const deadline = setTimeout(() => server.closeAllConnections(), PATIENCE_MS);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweep);
  clearTimeout(deadline);
}
