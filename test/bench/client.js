import { Agent, get } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { userName } from './directory.js';

/** One SCIM consumer, with one connection. The same code reads Rollcall and the floor. */
export class Consumer {
  constructor(endpoint, token, gzip = false) {
    this.endpoint = endpoint;
    this.options = {
      agent: new Agent({ keepAlive: true, maxSockets: 1 }),
      headers: { authorization: `Bearer ${token}`, ...(gzip && { 'accept-encoding': 'gzip' }) },
    };
  }

  read(path, query = {}) {
    return new Promise((resolve, reject) => {
      get(`${this.endpoint}${path}?${new URLSearchParams(query)}`, this.options, (response) => {
        const chunks = [];
        response.on('data', (chunk) => chunks.push(chunk));
        response.on('error', reject).on('end', () => resolve([response, Buffer.concat(chunks)]));
      }).on('error', reject);
    }).then(([{ statusCode, headers }, bytes]) => {
      const text = (
        headers['content-encoding'] ? gunzipSync(bytes, { chunkSize: 2 ** 19 }) : bytes
      ).toString();
      if (statusCode !== 200) throw new Error(`GET ${path}: ${statusCode} ${text}`);
      this.bytes += bytes.length;
      return JSON.parse(text);
    });
  }

  /** Advances as nsscache does. Keeps what `keep` takes from each resource, and each page's milliseconds. */
  async walk(path, query, keep) {
    const kept = [];
    const pageTimes = [];
    this.bytes = 0;
    for (let position = ('cursor' in query) ? {} : { startIndex: 1 }; position;) {
      const start = performance.now();
      const page = await this.read(path, { ...query, count: 200, ...position });
      pageTimes.push(performance.now() - start);
      for (const resource of page.Resources) kept.push(keep(resource));
      const startIndex = page.startIndex + page.itemsPerPage;
      position = page.nextCursor
        ? { cursor: page.nextCursor }
        : startIndex <= page.totalResults && { startIndex };
    }
    return { kept, pageTimes };
  }
}

export async function lookUp(consumer, n, attribute = 'userName', value = userName) {
  const { Resources } = await consumer.read('/Users', { filter: `${attribute} eq "${value(n)}"` });
  if (Resources.length !== 1 || Resources[0].userName !== userName(n))
    throw new Error(`${value(n)} was not found.`);
  return Resources[0].id;
}
