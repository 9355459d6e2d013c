import type { AddressInfo } from 'node:net';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { ReminderScan } from '../../src/mail/reminders/reminder-scan.js';
import { eventually } from './eventually.js';
import { useServer } from './server.js';

export interface ReceivedMail {
  /** The envelope's recipients. */
  to: string[];
  subject: string;
  text: string;
  raw: any;
  /** The link that ends the mail, and the part of it after the #. */
  url: string;
  token: string;
}

/** A real SMTP server on loopback. `options` are those of the `smtp-server` package. */
export async function startSmtpServer(options: object = {}) {
  const smtp = {
    received: [] as ReceivedMail[],
    /** Recipients that are refused, each with the answer's code. */
    refused: new Map<string, number>(),
    port: 0,
    close: () => new Promise((resolve) => server.close(resolve)),
  };
  const server = new SMTPServer({
    authOptional: true,
    logger: false,
    disableReverseLookup: true,
    closeTimeout: 100,
    onRcptTo({ address }: any, _session: any, done: (error?: Error) => void) {
      const responseCode = smtp.refused.get(address);
      done(responseCode ? Object.assign(new Error('Refused by the test'), { responseCode }) : undefined);
    },
    async onData(stream: any, { envelope }: any, done: () => void) {
      const raw = await simpleParser(stream);
      const url = raw.text.trim().split('\n').at(-1);
      const to = envelope.rcptTo.map(({ address }: any) => address);
      smtp.received.push({
        to,
        subject: raw.subject,
        text: raw.text,
        raw,
        url,
        token: new URL(url).hash.slice(1),
      });
      done();
    },
    ...options,
  });
  server.on('error', () => undefined);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  smtp.port = (server.server.address() as AddressInfo).port;
  return smtp;
}

export const mailEnv = (port: number) => ({
  SMTP_URL: `smtp://127.0.0.1:${port}`,
  MAIL_FROM: 'id@example.org',
});

/** Like `useServer`, with mail on and an SMTP server of its own. */
export function useMailServer(moreEnv: Record<string, string> = {}) {
  const env = { ...moreEnv };
  let smtp: Awaited<ReturnType<typeof startSmtpServer>>;
  beforeAll(async () => {
    smtp = await startSmtpServer({ disabledCommands: ['STARTTLS'] });
    Object.assign(env, mailEnv(smtp.port));
  });
  const context = useServer(env);
  afterAll(() => smtp.close());

  /** Waits until the sender has dealt with every mail, apart from those that wait for a retry. */
  const settle = () =>
    eventually(async () => {
      const waiting = `SELECT FROM mails WHERE state = 'queued' AND (error IS NULL OR next_attempt_at <= now()
        OR next_attempt_at > now() + interval '1 minute')`;
      expect(await context.database.sql(waiting)).toEqual([]);
    });
  return Object.assign(context, {
    env,
    smtp: () => smtp,
    settle,
    scan: () => context.server.app.get(ReminderScan).run(),
    /** Makes the waiting mails due, as if their retry time had come. */
    retryNow: () =>
      context.database.sql(`UPDATE mails SET next_attempt_at = now(), error = NULL WHERE state = 'queued'`),
    /** Returns the mails that have reached this address since the last call. */
    async take(address: string) {
      await settle();
      const mails = smtp.received.filter(({ to }) => to.includes(address));
      smtp.received = smtp.received.filter((mail) => !mails.includes(mail));
      return mails;
    },
  });
}
