import { extname } from 'node:path';
import { Controller, Get, Param, Req, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import { Access } from '../platform/access/access.decorator.js';
import { ClientBuild } from './client-build.js';

@Controller()
@Access('public')
@ApiExcludeController()
export class AdminAppController {
  constructor(private readonly build: ClientBuild) {}

  @Get('assets/:file')
  async asset(
    @Param('file') file: string,
    @Req() request: Request,
    @Res() response: Response,
  ): Promise<void> {
    const { plain, gzipped } = await this.build.asset(file);
    // A file's name includes a hash of its content, so it can be cached for good.
    response
      .type(extname(file))
      .vary('Accept-Encoding')
      .set('Cache-Control', 'public, max-age=31536000, immutable');
    if (request.acceptsEncodings('gzip')) response.set('Content-Encoding', 'gzip').send(gzipped);
    else response.send(plain);
  }
}
