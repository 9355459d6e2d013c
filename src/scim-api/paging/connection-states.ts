import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { Request } from 'express';
import { addressOf } from '../../platform/http/client-address.js';

const CLIENT_ADDRESS_HEADERS = ['x-forwarded-for', 'x-real-ip', 'forwarded'];
const PROXY_HEADERS = [...CLIENT_ADDRESS_HEADERS, 'x-forwarded-proto', 'via'];

/**
 * A key that tells apart the clients that share a token. It includes the proxy headers even if the proxy is not
 * trusted, because a forged one can do no worse than make a resource be served twice.
 */
export function clientKeyOf(request: Request): string {
  return [addressOf(request), ...CLIENT_ADDRESS_HEADERS.flatMap((name) => request.headers[name] ?? [])]
    .join(' ')
    .slice(0, 256);
}

/** State that is passed from one request to the next on the same connection, and no further. */
export interface ConnectionState<Value> {
  fromPreviousRequest?: Value;
  forNextRequest?: Value;
}

/** Keeps state for each connection, so that a walk can be recognised even when several consumers share a token. */
@Injectable()
export class ConnectionStates<Value> implements OnModuleInit {
  private readonly sockets = new WeakMap<Socket, ConnectionState<Value>>();

  constructor(private readonly host: HttpAdapterHost) {}

  onModuleInit(): void {
    // Commands run the app without an HTTP server.
    const server = this.host.httpAdapter?.getHttpServer() as Server | undefined;
    server?.prependListener('request', ({ socket }: IncomingMessage) => {
      this.sockets.set(socket, { fromPreviousRequest: this.sockets.get(socket)?.forNextRequest });
    });
  }

  /**
   * Returns undefined for a request that came through a proxy, because a proxy sends many clients over one
   * connection.
   */
  stateOf({ socket, headers }: IncomingMessage): ConnectionState<Value> | undefined {
    return PROXY_HEADERS.some((name) => name in headers) ? undefined : this.sockets.get(socket);
  }
}
