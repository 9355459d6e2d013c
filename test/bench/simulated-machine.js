import { request } from 'node:http';

/** Makes the requests of `rollcall-sync watch`, each on a new connection as curl does, and applies nothing. */
export class SimulatedMachine {
  counter = 0;

  constructor(origin, hostname) {
    this.origin = origin;
    this.hostname = hostname;
  }

  async enrol(token) {
    this.credential = token;
    const { bytes } = await this.send('enrol', { body: `hostname:${this.hostname}\n` });
    this.credential = /^credential:(.*)$/m.exec(bytes.toString())[1];
  }

  /** Returns the snapshot, or a patch if it has one already, not yet unpacked. */
  async fetch() {
    const patch = this.etag && { 'if-none-match': this.etag, 'a-im': 'rollcall-patch' };
    const { bytes, etag } = await this.send('snapshot', { headers: { 'accept-encoding': 'gzip', ...patch } });
    this.etag = etag;
    return bytes;
  }

  report() {
    const checksum = /"(.*)"/.exec(this.etag)[1];
    return this.send('report', {
      body: `hostname:${this.hostname}\ncounter:${++this.counter}\nchecksum:${checksum}\n`,
    });
  }

  /** Resolves with false if the server ends the wait because nothing has changed. */
  async waitForChange(signal) {
    return (await this.send('changes', { headers: { 'if-none-match': this.etag }, signal })).status === 200;
  }

  async send(route, { body, headers, signal }) {
    const options = {
      method: body ? 'POST' : 'GET',
      headers: {
        authorization: `Bearer ${this.credential}`,
        ...(body && { 'content-type': 'text/plain' }),
        ...headers,
      },
      agent: false,
      signal,
    };
    const response = await new Promise((resolve, reject) =>
      request(`${this.origin}/api/machine/${route}`, options, resolve).on('error', reject).end(body),
    );
    const chunks = [];
    for await (const chunk of response) chunks.push(chunk);
    const [status, bytes] = [response.statusCode, Buffer.concat(chunks)];
    if (status >= 400) throw new Error(`${route}: ${status} ${bytes}`);
    return { status, bytes, etag: response.headers.etag };
  }
}
