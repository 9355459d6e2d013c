import { once } from 'node:events';
import { createServer, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

/** Answers in the server's place, given the server's whole answer. */
export type Fault = (response: ServerResponse, body: Buffer) => unknown;

/** Stands between a machine and the server, to note the statuses and to go wrong. */
export async function startRelay(origin: string) {
  const server = createServer(({ url, headers }, response) => {
    const { fault } = relay;
    const plain = { authorization: headers.authorization! };
    request(origin + url!, { headers: fault ? plain : headers }, (answer) => {
      relay.statuses.push(answer.statusCode!);
      if (fault) void buffer(answer).then((body) => fault(response, body));
      else answer.pipe(response.writeHead(answer.statusCode!, answer.headers));
    }).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const relay = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    statuses: [] as number[],
    fault: undefined as Fault | undefined,
    async stop() {
      server.close().closeAllConnections();
    },
  };
  return relay;
}
