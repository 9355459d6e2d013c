import { type Answer, Client } from './http.js';

export const SSO = '/api/auth/sso/oidc';

/** As much of a browser as single sign-on needs: cookies by path, and redirects. */
export class Visitor {
  private readonly cookies = new Map<string, { path: string; pair: string }>();

  constructor(
    readonly origin: string,
    session?: Client,
  ) {
    if (session) this.keep(`${session.cookie}; Path=/`);
  }

  async send(method: string, address: string, body?: object): Promise<Answer> {
    const { origin, pathname, search } = new URL(address, this.origin);
    const sent = [...this.cookies.values()].filter(({ path }) => pathname.startsWith(path));
    const cookie = sent.map(({ pair }) => pair).join('; ') || undefined;
    const answer = await new Client(origin, {}, false).send(method, pathname + search, body, { cookie });
    for (const line of answer.headers['set-cookie'] ?? []) this.keep(line);
    return answer;
  }

  get(address: string) {
    return this.send('GET', address);
  }

  /** The provider's page for this method. */
  async depart(method: { id: string }, body?: object, route = 'redirect') {
    const answer = await this.send(body ? 'POST' : 'GET', `${SSO}/${route}/${method.id}`, body);
    if (answer.status >= 400) throw new Error(`${answer.status} ${answer.text}`);
    return (answer.headers.location ?? answer.body.url) as string;
  }

  /** Signs in at the provider, and returns the callback's address without opening it. */
  async atProvider(page: string, login = '') {
    let url = new URL(page);
    while (!url.pathname.startsWith(SSO)) {
      const { headers, text } = await this.get(url.href);
      if (!headers.location && url.search) throw new Error(text);
      url = new URL(headers.location ?? `?login=${login}`, url);
    }
    return url.href;
  }

  /** The whole way, up to the callback's answer. */
  async signIn(method: { id: string }, login?: string, body?: object, route?: string) {
    return this.get(await this.atProvider(await this.depart(method, body, route), login));
  }

  /** The username that this browser is signed in as. */
  async who(): Promise<string | undefined> {
    return (await this.get('/api/session')).body.username;
  }

  private keep(line: string) {
    const pair = line.split(';')[0]!;
    const path = /; path=([^;]*)/i.exec(line)?.[1] ?? '/';
    const key = `${pair.split('=')[0]} ${path}`;
    if (/1970/.test(/; expires=([^;]*)/i.exec(line)?.[1] ?? '')) this.cookies.delete(key);
    else this.cookies.set(key, { path, pair });
  }
}

/** What an error page says. */
export function messageOf({ text }: Answer) {
  const message = /<p role="alert">(.*)<\/p>/.exec(text)?.[1];
  return message?.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
}
