import { createServer, type Server } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { ExpressAdapter } from '@nestjs/platform-express';
import type { Response } from 'express';
import { closeStalledConnections, serializePipelinedRequests } from './slow-clients.js';

/** The limit for the request line and headers together. A longer request gets 431. */
const MAX_HEADER_BYTES = 256 * 1024;

/** Part of a body that stays compressed in memory until the client is ready to receive it. */
export interface LazyChunk {
  readonly length: number;
  toBuffer(): Buffer;
}

export type Chunk = Buffer | LazyChunk;

/** A handler returns this to send a body that it has already encoded, in place of JSON. */
export class EncodedBody {
  constructor(readonly chunks: readonly Chunk[]) {}
}

function* buffersOf(chunks: readonly Chunk[]): Generator<Buffer> {
  for (const chunk of chunks) yield Buffer.isBuffer(chunk) ? chunk : chunk.toBuffer();
}

/** Nest's Express adapter, with limits on connections and support for `EncodedBody`. */
export class HttpAdapter extends ExpressAdapter {
  override initHttpServer(): void {
    const server: Server = createServer(
      { maxHeaderSize: MAX_HEADER_BYTES },
      serializePipelinedRequests(this.getInstance()),
    );
    closeStalledConnections(server);
    // Proxies commonly keep an idle connection for 60 s. Wait longer, so that the proxy is the one to close it.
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
      // If this fails, the connection closes before Content-Length is reached, so the client sees an error.
      return pipeline(buffersOf(body.chunks), response).catch(() => undefined);
    }
    response.cork();
    for (const chunk of body.chunks) response.write(chunk);
    return response.end();
  }
}
