import { writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { attempt } from '../report.js';
import { timed } from '../statistics.js';

const USERS = 300;
const SYNCS = 5;

/** A load whose requests are mistaken would be no load. Being too much, or a wrong password, is no mistake. */
function refuseMistakes(answers) {
  const mistake = answers.find((answer) => / (400|403|404|415) |Unauthorized/.test(answer.split('\n')[0]));
  if (mistake) throw new Error(`The load was not taken: ${mistake}`);
}

/** Keeps this many requests under way during the work. */
async function repeating(count, request, work) {
  const refusals = [];
  let done = false;
  let sent = 0;
  const clients = Array.from({ length: count }, async () => {
    while (!done)
      await Promise.all([request(sent++).catch(({ message }) => refusals.push(message)), setTimeout(100)]);
  });
  try {
    return await work();
  } finally {
    done = true;
    await Promise.all(clients);
    refuseMistakes(refusals);
  }
}

/** Sends this text on several connections, which read nothing during the work. */
async function stalling({ rollcall }, count, text, work) {
  const sockets = Array.from({ length: count }, () => connect(Number(rollcall.env.PORT), '127.0.0.1'));
  for (const socket of sockets) socket.on('error', () => undefined).write(text);
  try {
    const result = await work();
    refuseMistakes(sockets.map((socket) => String(socket.read(30))));
    return result;
  } finally {
    for (const socket of sockets) socket.destroy();
  }
}

function head({ rollcall: { origin, cookie }, bench }, method, path, ...more) {
  const headers = [`Host: ${new URL(origin).host}`, `Origin: ${origin}`, `Cookie: ${cookie}`, ...more];
  return `${method} ${bench.path}${path} HTTP/1.1\r\n${headers.join('\r\n')}\r\n\r\n`;
}

/** What the large organization, or anyone, does meanwhile. */
const LOADS = {
  '25 heavy filters': ({ bench }, work) => {
    const filter = (n) =>
      Array.from({ length: 400 }, (_, clause) => `sunkSshKeys co "#${n}-${clause}"`).join(' or ');
    return repeating(25, (n) => bench.consumer().read('/Users', { filter: filter(n) }), work);
  },
  '25 slow searches': ({ bench }, work) =>
    repeating(25, () => bench.admin('GET', '/users?search=example&sort=displayName'), work),
  '10 stalled exports': (context, work) =>
    stalling(context, 10, head(context, 'GET', '/export?format=ldif'), work),
  '4 stalled uploads': (context, work) => {
    const upload = head(
      context,
      'POST',
      '/import',
      'Content-Type: application/octet-stream',
      'Content-Length: 1000',
    );
    return stalling(context, 4, `${upload}userName\n`, work);
  },
  '10 clients that pipeline and read nothing': (context, work) => {
    const page = head(
      context,
      'GET',
      '/scim/v2/Groups?count=200',
      `Authorization: Bearer ${context.bench.token}`,
    );
    // Few enough that the server does not cut them at once.
    return stalling(context, 10, page.repeat(150), work);
  },
  'a locked token in use': async ({ rollcall, bench }, work) => {
    const token = await bench.newToken();
    return rollcall.withDatabase(async (client) => {
      await client.query('BEGIN; SELECT FROM scim_tokens ORDER BY created_at DESC LIMIT 1 FOR UPDATE');
      return repeating(25, () => bench.consumer(token).read('/Users', { count: 1 }), work);
    });
  },
  '25 failing sign-ins': ({ rollcall }, work) =>
    repeating(
      25,
      (n) => rollcall.send('POST', '/api/session', { username: `guess${n}`, password: 'a guess' }),
      work,
    ),
};

/** The slowest of several two-page syncs of a small organization, each after an import has changed it. */
export async function* neighbour(context) {
  const { rollcall, folder } = context;
  const file = join(folder, 'neighbour.csv');
  await writeFile(file, `userName\n${Array.from({ length: USERS }, (_, n) => `user${n}\n`).join('')}`);
  const { organization } = await rollcall.load('neighbour', file);
  let changes = 0;

  async function slowestSync() {
    let slowest = { seconds: 0 };
    for (let count = 0; count < SYNCS; count++) {
      await setTimeout(500);
      const name = `Change ${changes++}`;
      await organization.admin('POST', '/import', `userName,displayName\nuser0,${name}\n`);
      await (await rollcall.send('GET', '/readyz')).text();
      const time = await timed(async () => {
        const names = await organization.consumer().walk('/Users', {}, (user) => user.displayName);
        if (names.length !== USERS || names[0] !== name)
          throw new Error('The sync is not what was imported.');
      });
      if (time.seconds > slowest.seconds) slowest = time;
    }
    return slowest;
  }

  for (const [name, load] of Object.entries(LOADS)) {
    yield attempt(`A neighbour's sync, beside ${name}`, 1, () => load(context, slowestSync));
  }
}
