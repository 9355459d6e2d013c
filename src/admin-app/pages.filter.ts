import { type ArgumentsHost, Catch, type ExceptionFilter, NotFoundException } from '@nestjs/common';
import type { Request, Response } from 'express';
import { ApiErrorFilter } from '../platform/http/api-error.filter.js';
import { ClientBuild } from './client-build.js';

/** What programs ask for, which stays JSON when it is not found. */
const FOR_PROGRAMS = /^\/+(api|assets|node)(\/|$)/i;

/** Serves the app wherever no route does. A wildcard route would hide the routes of added modules. */
@Catch(NotFoundException)
export class PagesFilter implements ExceptionFilter {
  private readonly asJson = new ApiErrorFilter();

  constructor(private readonly build: ClientBuild) {}

  catch(error: NotFoundException, host: ArgumentsHost): void {
    const request = host.switchToHttp().getRequest<Request>();
    if (request.route || !['GET', 'HEAD'].includes(request.method) || FOR_PROGRAMS.test(request.path)) {
      return this.asJson.catch(error, host);
    }
    this.sendApp(request, request.res!).catch((failure: unknown) => this.asJson.catch(failure, host));
  }

  private async sendApp(request: Request, response: Response): Promise<void> {
    const page = (await this.build.page())
      .replaceAll('{{nonce}}', response.locals.styleNonce as string)
      // Without a cookie the app need not ask who is signed in, only to be refused.
      .replace('{{hasCookie}}', String(request.headers.cookie !== undefined));
    const status = (await this.build.hasPage(request.path)) ? 200 : 404;
    response.status(status).type('html').send(page);
  }
}
