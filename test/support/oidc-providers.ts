import { createSign, generateKeyPairSync, type KeyObject } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type RequestListener, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { jest } from '@jest/globals';

export const CLIENT = { clientId: 'rollcall', clientSecret: 'the client+secret/of:the&tests' };

export const newKey = () => generateKeyPairSync('rsa', { modulusLength: 2048 });
const KEY = newKey();

/** An HTTP server on loopback for the enclosing file, which counts the connections that reach it. */
export function useListener(handle: RequestListener = (_, response) => response.end()) {
  const listener = { url: '', port: 0, connections: 0, handle };
  const server = createServer((request, response) => listener.handle(request, response));
  server.on('connection', () => listener.connections++);
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    listener.port = (server.address() as AddressInfo).port;
    listener.url = `http://127.0.0.1:${listener.port}`;
  });
  afterAll(() => void server.close().closeAllConnections());
  return listener;
}

const LOGIN_PAGE = `<!doctype html><html lang="en"><title>Provider</title><link rel="icon" href="data:,">
<form><label>Login <input name="login"></label><button>Continue</button><button name="cancel">Cancel</button></form>`;

/**
 * A real `oidc-provider`, which keeps the profile out of the ID token. Its login page asks only for a subject,
 * whose claims are in `people`.
 */
export function useRealProvider() {
  const listener = useListener();
  const people = new Map<string, object>();

  async function start(issuer: string, ...origins: string[]) {
    // It warns that it keeps its data in memory and, in Jest's sandbox, that it does not know the runtime.
    const warn = jest.spyOn(console, 'warn').mockReturnValue();
    // Slow to load, and most files want only the faulty one.
    const { default: Provider } = await import('oidc-provider');
    const provider = new Provider(issuer, {
      clients: [
        {
          client_id: CLIENT.clientId,
          client_secret: CLIENT.clientSecret,
          redirect_uris: origins.map((origin) => `${origin}/api/auth/sso/oidc/callback`),
        },
      ],
      jwks: { keys: [KEY.privateKey.export({ format: 'jwk' })] },
      cookies: { keys: ['the key for cookies'] },
      pkce: { required: () => true },
      features: { devInteractions: { enabled: false } },
      ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
      claims: {
        email: ['email', 'email_verified'],
        profile: ['name', 'given_name', 'family_name', 'preferred_username'],
      },
      findAccount: (_: unknown, sub: string) => ({
        accountId: sub,
        claims: () => ({ ...people.get(sub), sub }),
      }),
    });
    warn.mockRestore();
    const serve = provider.callback();
    listener.handle = async (request, response) => {
      const { pathname, searchParams } = new URL(request.url!, issuer);
      if (!pathname.startsWith('/interaction/')) return serve(request, response);
      const accountId = searchParams.get('login');
      if (accountId === null) return response.setHeader('content-type', 'text/html').end(LOGIN_PAGE);
      if (searchParams.has('cancel'))
        return provider.interactionFinished(request, response, { error: 'access_denied' });
      const grant = new provider.Grant({ accountId, clientId: CLIENT.clientId });
      grant.addOIDCScope('openid email profile');
      const consent = { grantId: await grant.save() };
      return provider.interactionFinished(request, response, { login: { accountId }, consent });
    };
  }
  return Object.assign(listener, { people, start });
}

export interface Faults {
  discovery?: object;
  idToken?: object;
  userInfo?: object;
  signWith?: KeyObject | 'none';
  /** Answers these paths in the provider's place. */
  routes?: Record<string, RequestListener>;
}

export function sendJson(response: ServerResponse, body: object, status = 200) {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

function jwt(claims: object, key: KeyObject | 'none') {
  const header = { alg: key === 'none' ? 'none' : 'RS256' };
  const signed = [header, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${key === 'none' ? '' : createSign('sha256').update(signed).sign(key, 'base64url')}`;
}

/** A provider that asks nothing and checks nothing, and goes wrong as `faults` says. */
export function useFaultyProvider() {
  const provider = Object.assign(useListener(), { faults: {} as Faults, received: [] as string[] });
  afterEach(() => void Object.assign(provider, { faults: {}, received: [] }));
  provider.handle = async (request, response) => {
    const { url: iss, faults } = provider;
    const { pathname, searchParams } = new URL(request.url!, iss);
    const body = await text(request);
    provider.received.push(`${request.url} ${request.headers.authorization} ${body}`);
    const route = faults.routes?.[pathname];
    if (route) return route(request, response);
    switch (pathname) {
      case '/auth': {
        const back = new URLSearchParams({
          code: searchParams.get('nonce')!,
          state: searchParams.get('state')!,
        });
        return response.writeHead(302, { location: `${searchParams.get('redirect_uri')}?${back}` }).end();
      }
      case '/token': {
        const iat = Math.floor(Date.now() / 1000);
        const nonce = new URLSearchParams(body).get('code');
        const claims = {
          iss,
          sub: 'someone',
          aud: CLIENT.clientId,
          iat,
          exp: iat + 60,
          nonce,
          ...faults.idToken,
        };
        const id_token = jwt(claims, faults.signWith ?? KEY.privateKey);
        return sendJson(response, { id_token, access_token: 'the-access-token', token_type: 'bearer' });
      }
      case '/me':
        return sendJson(response, { sub: 'someone', ...faults.userInfo });
      case '/jwks':
        return sendJson(response, { keys: [KEY.publicKey.export({ format: 'jwk' })] });
      default:
        return sendJson(response, {
          issuer: iss,
          authorization_endpoint: `${iss}/auth`,
          token_endpoint: `${iss}/token`,
          userinfo_endpoint: `${iss}/me`,
          jwks_uri: `${iss}/jwks`,
          ...faults.discovery,
        });
    }
  };
  return provider;
}
