import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

/** Answers in the server's place, given the server's whole answer. */
export type Fault = (response: ServerResponse, body: Buffer) => unknown;

/** Answers with an edited snapshot whose checksum is still right. */
export function withEdit(from: string | RegExp, to: string): Fault {
  return (response, body) => {
    const text = body.subarray(0, -69).toString().replace(from, to);
    response.end(`${text}end:${createHash('sha256').update(text).digest('hex')}\n`);
  };
}

/** Stands between a machine and the server, to note the statuses and to go wrong. */
export async function startRelay(origin: string) {
  const server = createServer((incoming, response) => {
    const { url, method, headers } = incoming;
    const fault = relay.faultyPath.test(url!) ? relay.fault : undefined;
    const plain = { authorization: headers.authorization!, 'content-type': 'text/plain' };
    relay.paths.push(url!);
    const outgoing = request(origin + url!, { method, headers: fault ? plain : headers }, (answer) => {
      relay.statuses.push(answer.statusCode!);
      if (fault) void buffer(answer).then((body) => fault(response, body));
      else answer.pipe(response.writeHead(answer.statusCode!, answer.headers));
    });
    incoming.pipe(outgoing.on('error', () => response.destroy()));
    response.on('close', () => outgoing.destroy());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const relay = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    statuses: [] as number[],
    paths: [] as string[],
    fault: undefined as Fault | undefined,
    /** The fault applies to the requests whose path matches this. */
    faultyPath: /./,
    async stop() {
      server.close().closeAllConnections();
    },
  };
  return relay;
}
