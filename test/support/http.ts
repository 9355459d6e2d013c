import { Agent, type IncomingHttpHeaders, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
  /** The parsed JSON, if that is what came. */
  body: any;
}

export type Headers = Record<string, string | undefined>;

/** An HTTP client with its own connections and cookie. It sends paths as they are, however odd. */
export class Client {
  cookie: string | undefined;
  private readonly agent: Agent;

  constructor(
    readonly origin: string,
    readonly headers: Headers = {},
    keepAlive = true,
  ) {
    this.agent = new Agent({ keepAlive });
  }

  /** Strings and buffers are sent as they are, anything else as JSON. An undefined header is left out. */
  send(method: string, path: string, body?: unknown, headers: Headers = {}): Promise<Answer> {
    const raw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
    const payload = raw ? body : JSON.stringify(body);
    const all = {
      origin: this.origin,
      cookie: this.cookie,
      'content-type': payload === undefined ? undefined : 'application/json',
      'content-length': payload === undefined ? undefined : String(Buffer.byteLength(payload)),
      ...this.headers,
      ...headers,
    };
    const present = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
    return new Promise((resolve, reject) => {
      request(this.origin, { method, path, headers: present, agent: this.agent }, (response) => {
        buffer(response)
          .then((bytes) => {
            const { statusCode, headers } = response;
            this.cookie = headers['set-cookie']?.[0]?.split(';')[0] ?? this.cookie;
            const text = (
              headers['content-encoding'] === 'gzip' && bytes.length ? gunzipSync(bytes) : bytes
            ).toString();
            const json = text && /json/.test(headers['content-type'] ?? '');
            resolve({ status: statusCode!, headers, text, body: json ? JSON.parse(text) : undefined });
          })
          .catch(reject);
      })
        .on('error', reject)
        .end(payload);
    });
  }

  get(path: string, headers?: Headers) {
    return this.send('GET', path, undefined, headers);
  }

  /** The body of an answer that must be a success. */
  async ok(method: string, path: string, body?: unknown) {
    const answer = await this.send(method, path, body);
    if (answer.status >= 300) throw new Error(`${method} ${path}: ${answer.status} ${answer.text}`);
    return answer.body;
  }
}
