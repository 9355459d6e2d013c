import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { closeStalledConnections, serializePipelinedRequests } from './slow-clients.js';

/** More than the kernel's buffers take. */
const HUGE = Buffer.alloc(64 * 2 ** 20);
const get = (path: string | number, header = 'X: y') =>
  `GET /${path} HTTP/1.1\r\nHost: a\r\n${header}\r\n\r\n`;

let server: Server;
afterEach(() => server.close().closeAllConnections());

async function open(handle: RequestListener, intervalMs?: number) {
  server = createServer(serializePipelinedRequests(handle));
  closeStalledConnections(server, intervalMs);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = connect((server.address() as AddressInfo).port, '127.0.0.1').on('error', () => undefined);
  const [socket] = await once(server, 'connection');
  return { client, cut: new Promise((resolve) => socket.once('close', resolve)) };
}

test('pipelined requests are answered one at a time, in order', async () => {
  const events: string[] = [];
  const { client } = await open(async ({ url }, response) => {
    events.push(url!);
    await setImmediate();
    events.push(url!);
    response.end(`<${url}>`);
  });
  const paths = Array.from({ length: 200 }, (_, n) => `/${n}`);
  client.write(paths.map((_, n) => get(n, n === 199 ? 'Connection: close' : undefined)).join(''));
  expect((await text(client)).match(/(?<=<)[^>]+/g)).toEqual(paths);
  expect(events).toEqual(paths.flatMap((path) => [path, path]));
});

test.each([
  ['many', get('').repeat(5000)],
  ['long', get('a'.repeat(15_000)).repeat(50)],
])(
  'a client that pipelines %s requests and reads nothing gets one answer made, and is cut',
  async (_, requests) => {
    let made = 0;
    const { client, cut } = await open(async (_, response) => {
      made++;
      await setTimeout(200);
      response.end(HUGE);
    });
    client.write(requests);
    await cut;
    expect(made).toBe(1);
  },
);

test('a client that stops reading is cut, though it keeps sending', async () => {
  const { client, cut } = await open((_, response) => response.end(HUGE), 20);
  client.write(get(''));
  const timer = setInterval(() => client.write('\r\n'), 5);
  await expect(cut).resolves.toBe(false);
  clearInterval(timer);
});

test('a client that waits for a slow answer is not cut', async () => {
  const { client } = await open(async (_, response) => response.end(await setTimeout(100, 'whole')), 10);
  client.write(get('', 'Connection: close'));
  expect(await text(client)).toMatch(/whole$/);
});
