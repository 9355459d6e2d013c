import { type Server, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';

/** Closing on a client that is still sending would reset the connection, and lose it the answer. */
const LINGER_MS = 2000;

function explain(server: Server & { maxHeaderSize?: number }, code: string | undefined): [number, string] {
  if (code === 'HPE_HEADER_OVERFLOW') {
    return [431, `The URL and headers together are longer than ${server.maxHeaderSize! / 1024} KiB.`];
  }
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return [408, 'The request did not arrive in time.'];
  return [400, 'The request is not valid HTTP. A URL must have its spaces and control characters escaped.'];
}

/** Gives a reason for the requests that Node refuses before any route sees them. */
export function explainUnreadableRequests(server: Server): void {
  server.on('clientError', (error: NodeJS.ErrnoException, socket: Duplex) => {
    // The parser fails again on each further piece of a request that has had its answer.
    if (socket.writableEnded) return;
    const underWay = (socket as { _httpMessage?: ServerResponse })._httpMessage;
    if (!socket.writable || underWay?.headersSent) return void socket.destroy();
    const [status, message] = explain(server, error.code);
    // The path is unknown, so the body is an error of both APIs.
    const body = JSON.stringify({
      schemas: ['urn:ietf:params:scim:api:messages:2.0:Error'],
      status: String(status),
      detail: message,
      statusCode: status,
      message,
    });
    const head = [
      `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
      'Connection: close',
      'Content-Type: application/scim+json',
      `Content-Length: ${body.length}`,
    ];
    socket.end(`${head.join('\r\n')}\r\n\r\n${body}`);
    setTimeout(() => socket.destroy(), LINGER_MS).unref();
  });
}
