import { createServer, type Server } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { ExpressAdapter } from '@nestjs/platform-express';
import type { Response } from 'express';
import { cutStalledReaders, oneAtATime } from './unread-answers.js';

/** The request line and headers together. Node answers 431 beyond it. */
const MAX_HEADER_BYTES = 256 * 1024;

/** Bytes that are held in a smaller form until the client is ready for them. */
export interface Packed {
  readonly length: number;
  unpack(): Buffer;
}

export type Chunk = Buffer | Packed;

/** A body that is already encoded, in pieces. */
export class EncodedBody {
  constructor(readonly chunks: readonly Chunk[]) {}
}

function* unpacked(chunks: readonly Chunk[]): Generator<Buffer> {
  for (const chunk of chunks) yield Buffer.isBuffer(chunk) ? chunk : chunk.unpack();
}

export class HttpAdapter extends ExpressAdapter {
  override initHttpServer(): void {
    const server: Server = createServer({ maxHeaderSize: MAX_HEADER_BYTES }, oneAtATime(this.getInstance()));
    cutStalledReaders(server);
    // Longer than the 60 s for which proxies commonly keep an idle connection, so that they close first.
    server.keepAliveTimeout = 65_000;
    this.httpServer = server;
  }

  override reply(response: Response, body: unknown, statusCode?: number): unknown {
    if (!(body instanceof EncodedBody)) return super.reply(response, body, statusCode);
    if (response.statusCode === 304) return response.end();
    response.setHeader(
      'Content-Length',
      body.chunks.reduce((length, chunk) => length + chunk.length, 0),
    );
    if (response.req.method === 'HEAD') return response.end();
    if (!body.chunks.every((chunk) => Buffer.isBuffer(chunk))) {
      // A failure closes the connection short of the Content-Length, which no client takes for an answer.
      return pipeline(unpacked(body.chunks), response).catch(() => undefined);
    }
    response.cork();
    for (const chunk of body.chunks) response.write(chunk);
    return response.end();
  }
}
