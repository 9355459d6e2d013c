import { extname } from 'node:path';
import { Controller, Get, Param, Req, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import { Access } from '../platform/access/access.decorator.js';
import { ClientBuild } from './client-build.js';

/** Named rather than a wildcard, which would answer for /api and hide the routes of added modules. */
const PAGES = [
  '',
  'sign-in',
  'setup',
  'invitation',
  'profile',
  'audit',
  'organizations',
  'organizations/*page',
];

@Controller()
@Access('public')
@ApiExcludeController()
export class AdminAppController {
  constructor(private readonly build: ClientBuild) {}

  @Get(PAGES)
  async page(@Req() request: Request, @Res() response: Response): Promise<void> {
    const page = (await this.build.page())
      .replaceAll('{{nonce}}', response.locals.styleNonce as string)
      // Without a cookie the app need not ask who is signed in, only to be refused.
      .replace('{{hasCookie}}', String(request.headers.cookie !== undefined));
    response.type('html').send(page);
  }

  @Get('assets/:file')
  async asset(
    @Param('file') file: string,
    @Req() request: Request,
    @Res() response: Response,
  ): Promise<void> {
    const { plain, gzipped } = await this.build.asset(file);
    // Each name holds a hash of the content.
    response
      .type(extname(file))
      .vary('Accept-Encoding')
      .set('Cache-Control', 'public, max-age=31536000, immutable');
    if (request.acceptsEncodings('gzip')) response.set('Content-Encoding', 'gzip').send(gzipped);
    else response.send(plain);
  }
}
