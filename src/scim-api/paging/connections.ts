import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { Request } from 'express';
import { addressOf } from '../../platform/http/client-address.js';

const CLAIMS = ['x-forwarded-for', 'x-real-ip', 'forwarded'];
const PROXY_HEADERS = [...CLAIMS, 'x-forwarded-proto', 'via'];

/** Tells callers apart. A proxy's word is enough for that, trusted or not: a false one only repeats resources. */
export function callerOf(request: Request): string {
  return [addressOf(request), ...CLAIMS.flatMap((name) => request.headers[name] ?? [])]
    .join(' ')
    .slice(0, 256);
}

/** What a request leaves for the very next one on its connection, and what the one before left for it. */
export interface Handover<Note> {
  received?: Note;
  left?: Note;
}

/** Lets a walk be recognised by its connection, also when several consumers share a token. */
@Injectable()
export class Connections<Note> implements OnModuleInit {
  private readonly sockets = new WeakMap<Socket, Handover<Note>>();

  constructor(private readonly host: HttpAdapterHost) {}

  onModuleInit(): void {
    // Commands run the app without an HTTP server.
    const server = this.host.httpAdapter?.getHttpServer() as Server | undefined;
    server?.prependListener('request', ({ socket }: IncomingMessage) => {
      this.sockets.set(socket, { received: this.sockets.get(socket)?.left });
    });
  }

  /** Nothing for a request that came through a proxy, whose connections carry many clients. */
  handoverOf({ socket, headers }: IncomingMessage): Handover<Note> | undefined {
    return PROXY_HEADERS.some((name) => name in headers) ? undefined : this.sockets.get(socket);
  }
}
