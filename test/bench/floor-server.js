// The floor: a bare node:http server that asks Rollcall for each page once, and from then on replays its bytes.
import { createServer, get } from 'node:http';
import { buffer } from 'node:stream/consumers';

const [origin] = process.argv.slice(2);
const recorded = new Map();

async function record({ url, headers }) {
  const options = { headers: { ...headers, host: new URL(origin).host } };
  const answer = await new Promise((resolve, reject) =>
    get(origin + url, options, resolve).on('error', reject),
  );
  return { status: answer.statusCode, headers: answer.headers, body: await buffer(answer) };
}

const server = createServer({ keepAliveTimeout: 0 }, async (request, response) => {
  const key = `${request.headers['accept-encoding']} ${request.url}`;
  if (!recorded.has(key)) recorded.set(key, await record(request));
  const { status, headers, body } = recorded.get(key);
  response.writeHead(status, headers).end(body);
}).listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
