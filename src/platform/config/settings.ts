import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseEnv } from 'node:util';
import express from 'express';
import { DomainError, InvalidInput } from '../errors/domain-errors.js';
import { type MailSettings, mailSettings } from './mail-settings.js';

export type Environment = Record<string, string | undefined>;

const SYSTEM_DATA_DIR = '/var/lib/rollcall';
const LOG_LEVELS = ['silent', 'error', 'warn', 'info', 'debug'];

/** The process environment, plus any variables from `.env` in the working directory that it does not set. */
export function readEnvironment(): Environment {
  return { ...parseEnv(readDotEnv()), ...process.env };
}

function readDotEnv(): string {
  try {
    const bytes = readFileSync('.env');
    // Windows tools may write a byte order mark or UTF-16. If that hid DATABASE_URL, we would start an empty
    // embedded database and serve it.
    return new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    // A folder named .env is usually a Python virtual environment.
    if (code === 'ENOENT' || code === 'EISDIR') return '';
    throw new DomainError(`Cannot read .env: ${message}`);
  }
}

/** All settings, validated at start-up. Nest injects them by this class. */
export class Settings {
  readonly host: string;
  readonly port: number;
  readonly databaseUrl: string | undefined;
  readonly dataDir: string;
  readonly postgresBin: string | undefined;
  readonly publicUrl: string | undefined;
  readonly trustProxy: boolean | number | string;
  readonly firstAdmin: { username: string; password: string } | undefined;
  readonly logLevel: string;
  readonly metricsToken: string | undefined;
  readonly databaseTimeoutMs: number;
  readonly databasePoolSize: number;
  readonly sessionMs: number;
  readonly scimRequestsPerMinute: number;
  readonly scimCacheBytes: number;
  readonly oidcPrivateIssuers: string[];
  /** Undefined if mail is off. */
  readonly mail: MailSettings | undefined;

  constructor(environment: Environment = readEnvironment()) {
    // A value that was read from a file often ends with a line break, so drop that. An empty value counts as unset,
    // so that .env.example can be copied as it is.
    const env: Environment = Object.fromEntries(
      Object.entries(environment).map(([name, value]) => [name, value?.replace(/[\r\n]+$/, '') || undefined]),
    );
    this.host = env.HOST ?? '127.0.0.1';
    this.port = integer(env, 'PORT', 3000, 0, 65535);
    this.databaseUrl = databaseUrl(env.DATABASE_URL);
    this.dataDir = resolve(env.DATA_DIR ?? defaultDataDir(env));
    this.postgresBin = env.POSTGRES_BIN && resolve(env.POSTGRES_BIN);
    this.publicUrl = publicUrl(env.PUBLIC_URL);
    this.trustProxy = trustProxy(env.TRUST_PROXY);
    this.firstAdmin = firstAdmin(env);
    this.logLevel = env.LOG_LEVEL ?? 'info';
    this.metricsToken = env.METRICS_TOKEN;
    this.databaseTimeoutMs = integer(env, 'DATABASE_TIMEOUT_SECONDS', 10, 1, 3600) * 1000;
    this.databasePoolSize = integer(env, 'DATABASE_POOL_SIZE', 10, 2, 500);
    this.sessionMs = integer(env, 'SESSION_HOURS', 12, 1, 8760) * 3_600_000;
    this.scimRequestsPerMinute = integer(env, 'SCIM_REQUESTS_PER_MINUTE', 300_000, 1, 1e9);
    this.scimCacheBytes = integer(env, 'SCIM_CACHE_MB', 128, 0, 65536) * 2 ** 20;
    this.oidcPrivateIssuers = oidcPrivateIssuers(env.OIDC_PRIVATE_ISSUERS);
    this.mail = mailSettings(env.SMTP_URL, env.MAIL_FROM);

    if (!LOG_LEVELS.includes(this.logLevel)) {
      throw new InvalidInput('LOG_LEVEL', `must be one of ${LOG_LEVELS.join(', ')}`);
    }
    if (this.metricsToken !== undefined && !/^[!-~]{16,}$/.test(this.metricsToken)) {
      throw new InvalidInput('METRICS_TOKEN', 'must be at least 16 ASCII characters, without spaces');
    }
  }
}

function integer(env: Environment, name: string, fallback: number, min: number, max: number): number {
  const text = env[name];
  if (text === undefined) return fallback;
  if (!/^\d+$/.test(text) || Number(text) < min || Number(text) > max) {
    throw new InvalidInput(name, `must be a whole number from ${min} to ${max}, not ${JSON.stringify(text)}`);
  }
  return Number(text);
}

function databaseUrl(text: string | undefined): string | undefined {
  // The value holds a password, so the message does not repeat it.
  if (text !== undefined && !/^postgres(ql)?:\/\//.test(text)) {
    throw new InvalidInput('DATABASE_URL', 'must look like postgres://user:password@host:5432/database');
  }
  if (text !== undefined && /^[^/]*\/\/([^/?]*@)?[^/?@,]*,[^/?@]*([/?]|$)/.test(text)) {
    throw new InvalidInput('DATABASE_URL', 'must name one host only: the primary database server');
  }
  // The driver accepts an empty host, meaning a Unix socket, but the URL class does not.
  if (text !== undefined && !URL.canParse(text.replace('@/', '@localhost/'))) {
    throw new InvalidInput('DATABASE_URL', 'is not a valid URL; percent-encode any / ? or # in its password');
  }
  return text;
}

function defaultDataDir(env: Environment): string {
  if (process.getuid?.() === 0) return SYSTEM_DATA_DIR;
  try {
    if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'rollcall');
    return join(env.XDG_DATA_HOME ?? env.LOCALAPPDATA ?? join(homedir(), '.local', 'share'), 'rollcall');
  } catch {
    // No HOME and no entry in passwd, as in a container.
    return SYSTEM_DATA_DIR;
  }
}

function publicUrl(text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.href !== `${url.origin}/`) {
    throw new InvalidInput('PUBLIC_URL', 'must be an origin with no path, such as https://id.example.org');
  }
  return url.origin;
}

function trustProxy(text: string | undefined): boolean | number | string {
  if (text === undefined || text === 'false' || text === 'off') return false;
  if (text === 'true') return true;
  if (/^\d+$/.test(text)) return Number(text);
  try {
    express().set('trust proxy', text);
  } catch {
    throw new InvalidInput('TRUST_PROXY', 'must be true, false, a number of hops, or addresses and subnets');
  }
  return text;
}

function oidcPrivateIssuers(text: string = ''): string[] {
  const issuers = text.split(/[\s,]+/).filter(Boolean);
  if (issuers.some((issuer) => !/^https?:\/\//i.test(issuer) || !URL.canParse(issuer))) {
    throw new InvalidInput(
      'OIDC_PRIVATE_ISSUERS',
      'must be URLs such as https://sso.internal/realms/lab, separated by commas',
    );
  }
  return issuers;
}

function firstAdmin({
  ADMIN_USERNAME: username,
  ADMIN_PASSWORD: password,
}: Environment): Settings['firstAdmin'] {
  if (username !== undefined && password !== undefined) return { username, password };
  if (username !== undefined) throw new InvalidInput('ADMIN_PASSWORD', 'must be set when ADMIN_USERNAME is');
  if (password !== undefined) throw new InvalidInput('ADMIN_USERNAME', 'must be set when ADMIN_PASSWORD is');
  return undefined;
}
