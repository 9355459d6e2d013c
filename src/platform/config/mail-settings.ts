import { isIPv4 } from 'node:net';
import { DomainError, InvalidInput } from '../errors/domain-errors.js';
import { isMailbox } from '../text/mailbox.js';

export interface MailSettings {
  host: string;
  port: number;
  /** True for `smtps`, which starts with TLS. Plain `smtp` switches to it with STARTTLS. */
  implicitTls: boolean;
  /** True if the mail server is on this machine, so that nothing crosses a network. */
  isLoopback: boolean;
  auth: { user: string; pass: string } | undefined;
  from: { name: string; address: string };
}

/** Returns undefined if mail is off. `SMTP_URL` may hold a password, so no message repeats its value. */
export function mailSettings(
  smtpUrl: string | undefined,
  mailFrom: string | undefined,
): MailSettings | undefined {
  if (smtpUrl === undefined) return undefined;
  const url = URL.canParse(smtpUrl) ? new URL(smtpUrl) : undefined;
  if (
    !url?.hostname ||
    !/^smtps?:$/.test(url.protocol) ||
    url.pathname.length > 1 ||
    url.search ||
    url.hash
  ) {
    throw new InvalidInput(
      'SMTP_URL',
      'must look like smtp://user:password@host:587 or smtps://host, with no path or query; ' +
        'percent-encode any / ? or # in its password',
    );
  }
  const host = url.hostname.replace(/^\[|\]$/g, '').toLowerCase();
  const implicitTls = url.protocol === 'smtps:';
  const auth = credentialsOf(url);
  const defaultPort = implicitTls ? 465 : auth ? 587 : 25;
  return {
    host,
    port: Number(url.port) || defaultPort,
    implicitTls,
    isLoopback: host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.')),
    auth,
    from: sender(mailFrom),
  };
}

function credentialsOf({ username, password }: URL): MailSettings['auth'] {
  if (!username && !password) return undefined;
  if (!username || !password)
    throw new InvalidInput('SMTP_URL', 'must have both a user and a password, or neither');
  try {
    return { user: decodeURIComponent(username), pass: decodeURIComponent(password) };
  } catch {
    throw new InvalidInput('SMTP_URL', 'has a % in its user or password; write it as %25');
  }
}

function sender(text: string | undefined): MailSettings['from'] {
  if (text === undefined) throw new InvalidInput('MAIL_FROM', 'must be set when SMTP_URL is');
  const [, name = 'Rollcall', address = text.trim()] =
    /^\s*"?([^<>"\p{Cc}]*?)"?\s*<(.*)>\s*$/u.exec(text) ?? [];
  if (!isMailbox(address)) {
    throw new InvalidInput('MAIL_FROM', 'must look like id@example.org or Rollcall <id@example.org>');
  }
  return { name, address };
}

export function requireMail({ mail }: { mail: MailSettings | undefined }): void {
  if (!mail) throw new DomainError('This server cannot send mail, because SMTP_URL is not set.');
}
