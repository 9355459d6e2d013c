import { randomUUID } from 'node:crypto';
import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';

const PROXY_HEADERS = ['x-forwarded-for', 'x-forwarded-proto', 'x-real-ip', 'forwarded', 'via'];

/** Names a request, and the one before it on the same connection. */
export interface Turn {
  current: string;
  previous: string;
}

/** Lets a walk be recognised by its connection, when several consumers share a token. */
@Injectable()
export class Connections implements OnModuleInit {
  private readonly sockets = new WeakMap<Socket, { id: string; requests: number }>();

  constructor(private readonly host: HttpAdapterHost) {}

  onModuleInit(): void {
    // Commands run the app without an HTTP server.
    const server = this.host.httpAdapter?.getHttpServer() as Server | undefined;
    server?.prependListener('request', ({ socket }: IncomingMessage) => {
      const known = this.sockets.get(socket);
      if (known) known.requests++;
      else this.sockets.set(socket, { id: randomUUID(), requests: 1 });
    });
  }

  /** Nothing for a request that came through a proxy, whose connections carry many clients. */
  turnOf({ socket, headers }: IncomingMessage): Turn | undefined {
    const known = this.sockets.get(socket);
    if (!known || PROXY_HEADERS.some((name) => name in headers)) return undefined;
    return { current: `${known.id}/${known.requests}`, previous: `${known.id}/${known.requests - 1}` };
  }
}
