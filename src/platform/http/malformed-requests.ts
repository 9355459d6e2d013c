import { type Server, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';

/** How long to wait before closing. A client that is still sending would otherwise never receive the answer. */
const LINGER_MS = 2000;

function explain(server: Server & { maxHeaderSize?: number }, code: string | undefined): [number, string] {
  if (code === 'HPE_HEADER_OVERFLOW') {
    return [431, `The URL and headers together are longer than ${server.maxHeaderSize! / 1024} KiB.`];
  }
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return [408, 'The request did not arrive in time.'];
  return [400, 'The request is not valid HTTP. A URL must have its spaces and control characters escaped.'];
}

/** Adds an error body to the answers that Node gives by itself, to requests that it cannot parse. */
export function explainMalformedRequests(server: Server): void {
  server.on('clientError', (error: NodeJS.ErrnoException, socket: Duplex) => {
    // Already answered. Node reports the error again for each further piece of the same request.
    if (socket.writableEnded) return;
    const currentResponse = (socket as { _httpMessage?: ServerResponse })._httpMessage;
    if (!socket.writable || currentResponse?.headersSent) return void socket.destroy();
    const [status, message] = explain(server, error.code);
    // We cannot tell which API was called, so the body has the error fields of both SCIM and the admin API.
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
