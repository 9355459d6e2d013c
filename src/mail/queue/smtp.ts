import type { MailSettings } from '../../platform/config/mail-settings.js';
import { isMailbox } from '../../platform/text/mailbox.js';

const TIMEOUT_MS = 20_000;
const MAX_ERROR_LENGTH = 500;

export interface Message {
  to: string;
  subject: string;
  text: string;
  /** A token in the text, which must not be stored if the mail server quotes it in a refusal. */
  secret?: string;
}

export interface SendFailure {
  /** Holds no secret, so it may be stored, logged and shown. */
  reason: string;
  isPermanent: boolean;
}

/** Hands one message to the mail server. Returns undefined if the server took it. */
export async function sendMessage(
  { host, port, implicitTls, isLoopback, auth, from }: MailSettings,
  { to, subject, text, secret }: Message,
  signal: AbortSignal,
): Promise<SendFailure | undefined> {
  if (!isMailbox(to)) return { reason: 'This is not a single, plain email address.', isPermanent: true };
  // Loaded only now, because most commands and many servers never send a mail.
  const { createTransport } = await import('nodemailer');
  const transport = createTransport({
    host,
    port,
    auth,
    secure: implicitTls,
    requireTLS: auth !== undefined && !isLoopback,
    // A mail server on the same machine usually has a self-signed certificate.
    tls: { rejectUnauthorized: !isLoopback },
    connectionTimeout: TIMEOUT_MS,
    greetingTimeout: TIMEOUT_MS,
    socketTimeout: TIMEOUT_MS,
    // Do not wait for the server to close its side: if it hangs, the process could not exit.
    socketCloseTimeout: 0,
  });
  try {
    await transport.sendMail({
      from,
      to: { name: '', address: to },
      // Mail programs decode =?…?= in a subject, so a name that holds it could pose as any other text.
      subject: subject.replaceAll('=?', '= ?'),
      text,
      headers: { 'Auto-Submitted': 'auto-generated' },
      signal,
    });
    return undefined;
  } catch (error) {
    const { message, responseCode = 0 } = error as Error & { responseCode?: number };
    const reason = signal.aborted ? 'The mail server did not answer in time.' : message;
    return { reason: withoutSecrets(reason, auth, secret), isPermanent: responseCode >= 500 };
  }
}

/** A mail server's answer may quote what it was sent. */
function withoutSecrets(text: string, auth: MailSettings['auth'], secret: string | undefined): string {
  const base64 = (plain: string): string => Buffer.from(plain).toString('base64');
  const passwords = auth ? [base64(`\0${auth.user}\0${auth.pass}`), base64(auth.pass), auth.pass] : [];
  return (
    [...passwords, ...(secret ? [secret] : [])]
      .reduce((rest, each) => rest.replaceAll(each, '[hidden]'), text)
      // A quoted link may have been cut short or wrapped, so that the token is no longer there in one piece.
      .replace(/#[\w-]{8}.*/s, '#[hidden]')
      .replace(/\p{Cc}+/gu, ' ')
      .slice(0, MAX_ERROR_LENGTH)
      .toWellFormed()
  );
}
