import { createServer, type Server } from 'node:http';
import { ExpressAdapter } from '@nestjs/platform-express';
import type { Response } from 'express';

/** The request line and headers together. Node answers 431 beyond it. */
const MAX_HEADER_BYTES = 256 * 1024;

/** A body that is already encoded, in pieces that go out as they are. */
export class EncodedBody {
  constructor(readonly chunks: readonly Buffer[]) {}
}

export class HttpAdapter extends ExpressAdapter {
  override initHttpServer(): void {
    const server: Server = createServer({ maxHeaderSize: MAX_HEADER_BYTES }, this.getInstance());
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
    response.cork();
    for (const chunk of body.chunks) response.write(chunk);
    return response.end();
  }
}
