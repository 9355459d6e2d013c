import 'reflect-metadata';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { INestApplication } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { AppModule, type Extensions } from './app.module.js';
import { ForgetSilentMachines } from './machines/status/forget-silent-machines.js';
import { WaitingMachines } from './machines/sync/waiting-machines.js';
import { MailSender } from './mail/queue/mail-sender.js';
import { ReminderScan } from './mail/reminders/reminder-scan.js';
import { Settings } from './platform/config/settings.js';
import { openDatabase } from './platform/database/connect.js';
import { Database } from './platform/database/database.js';
import { Housekeeping } from './platform/database/housekeeping.js';
import { DomainError } from './platform/errors/domain-errors.js';
import { dropForwardedPorts } from './platform/http/client-address.js';
import { FairShareInterceptor } from './platform/http/fair-share.interceptor.js';
import { closeGracefully } from './platform/http/graceful-close.js';
import { HttpAdapter } from './platform/http/http-adapter.js';
import { useMiddleware } from './platform/http/middleware.js';
import { httpOrigin } from './platform/http/origin.js';
import { createLog, NestLog } from './platform/observability/log.js';
import { Metrics } from './platform/observability/metrics.js';
import { observeRequests } from './platform/observability/observe-requests.js';
import { OpenApi } from './platform/observability/openapi.controller.js';
import { FirstAdminService } from './sessions/first-admin.service.js';
import { SESSION_COOKIE } from './sessions/session-cookie.js';
import { EndDates } from './users/end-dates.js';

export interface ServerOptions extends Extensions {
  /** By default, from the environment and `.env`. */
  settings?: Settings;
}

export interface RunningServer {
  app: INestApplication;
  /** Where it listens. */
  url: string;
  /** The one-time link that creates the first admin, while there is none. */
  setupUrl: string | undefined;
  /** Finishes the requests under way, then lets go of the database. */
  close(): Promise<void>;
}

/** Opens and migrates the database, and serves the APIs and the admin app. */
export async function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  const settings = options.settings ?? new Settings();
  const log = createLog(settings);
  const logger = new NestLog(log);
  const database = await openDatabase(settings);
  let app: NestExpressApplication | undefined;

  async function close(): Promise<void> {
    app?.get(WaitingMachines).close();
    if (app) await closeGracefully(app.getHttpServer());
    await app?.close();
    await database.close();
  }

  try {
    app = await NestFactory.create<NestExpressApplication>(
      AppModule.with(settings, database.url, options),
      new HttpAdapter(),
      { logger, abortOnError: false, bodyParser: false },
    );
    app.use(dropForwardedPorts, observeRequests(log, app.get(Metrics)));
    useMiddleware(app, settings);
    app.useGlobalInterceptors(new FairShareInterceptor(app.get(Database), settings));
    app.get(OpenApi).describe(app, SESSION_COOKIE);
    await app.init();
    await app.get(Housekeeping).start();
    await app.get(EndDates).start();
    app.get(ForgetSilentMachines).schedule();
    if (settings.mail) await app.get(ReminderScan).start();
    const setupToken = await app.get(FirstAdminService).prepare();
    const url = await listen(app.getHttpServer(), settings);
    app.get(MailSender).start(url);
    logger.started = true;
    return { app, url, setupUrl: setupToken && `${settings.publicUrl ?? url}/setup#${setupToken}`, close };
  } catch (error) {
    await close();
    throw error;
  }
}

const LISTEN_FAILURES: Record<string, string> = {
  EADDRINUSE: 'the port is already in use; choose another with --port or PORT',
  EACCES: 'this user may not use the port; choose another with --port or PORT',
  EADDRNOTAVAIL: 'HOST is not an address of this machine',
};

async function listen(server: Server, { host, port }: Settings): Promise<string> {
  await new Promise<void>((resolve, reject) => {
    server.once('error', ({ code = '', message }: NodeJS.ErrnoException) => {
      reject(
        new DomainError(`Cannot listen on HOST ${host}, PORT ${port}: ${LISTEN_FAILURES[code] ?? message}.`),
      );
    });
    server.listen(port, host, resolve);
  });
  const everywhere = host === '0.0.0.0' || host === '::';
  return httpOrigin(everywhere ? '127.0.0.1' : host, (server.address() as AddressInfo).port);
}
