import { Agent, get } from 'node:http';
import { gunzipSync } from 'node:zlib';

/** Into one buffer, of the length that gzip ends with. */
const unzipped = (bytes) =>
  gunzipSync(bytes, { chunkSize: bytes.readUInt32LE(bytes.length - 4) + 64 }).toString();

/** One consumer of an organization, with one connection. It asks for gzip, as nsscache and rollcall-sync do. */
export class Consumer {
  agent = new Agent({ keepAlive: true, maxSockets: 1 });

  constructor(url, token) {
    this.url = url;
    this.headers = { authorization: `Bearer ${token}`, 'accept-encoding': 'gzip' };
  }

  async get(path) {
    const [{ statusCode, headers }, bytes] = await new Promise((resolve, reject) => {
      get(this.url + path, { agent: this.agent, headers: this.headers }, (response) => {
        const chunks = [];
        response.on('data', (chunk) => chunks.push(chunk));
        response.on('error', reject).on('end', () => resolve([response, Buffer.concat(chunks)]));
      }).on('error', reject);
    });
    const text = () => (headers['content-encoding'] ? unzipped(bytes) : bytes.toString());
    if (statusCode !== 200) throw new Error(`GET ${path.slice(0, 100)}: ${statusCode} ${text()}`);
    return { bytes, text };
  }

  async read(path, query = {}) {
    return JSON.parse((await this.get(`/scim/v2${path}?${new URLSearchParams(query)}`)).text());
  }

  /** Advances as nsscache does. Returns what `keep` takes from each resource. */
  async walk(path, query, keep) {
    const kept = [];
    for (let position = ('cursor' in query) ? {} : { startIndex: 1 }; position;) {
      const page = await this.read(path, { ...query, count: 200, ...position });
      for (const resource of page.Resources) kept.push(keep(resource));
      const startIndex = page.startIndex + page.itemsPerPage;
      position = page.nextCursor
        ? { cursor: page.nextCursor }
        : startIndex <= page.totalResults && { startIndex };
    }
    return kept;
  }

  /** The snapshot, not yet unpacked. */
  async snapshot() {
    return (await this.get('/posix-snapshot')).bytes;
  }
}

export function expectSnapshotOf(users, bytes) {
  const text = gunzipSync(bytes);
  let count = 0;
  for (let at = 0; (at = text.indexOf('\nuser:', at) + 1) > 0;) count++;
  if (count !== users) throw new Error(`A snapshot holds ${count} users, not ${users}.`);
}
