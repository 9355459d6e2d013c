import { type ArgumentsHost, Catch, type ExceptionFilter, NotFoundException } from '@nestjs/common';
import type { Request, Response } from 'express';
import { ApiErrorFilter } from '../platform/http/api-error.filter.js';
import { ClientBuild } from './client-build.js';

/** A 404 under these paths is answered in JSON, because programs request them. */
const JSON_PATHS = /^\/+(api|assets|node)(\/|$)/i;

/** Serves the admin app for any path that has no route. It is a filter because a wildcard route would hide add-ons' routes. */
@Catch(NotFoundException)
export class PagesFilter implements ExceptionFilter {
  private readonly asJson = new ApiErrorFilter();

  constructor(private readonly build: ClientBuild) {}

  catch(error: NotFoundException, host: ArgumentsHost): void {
    const request = host.switchToHttp().getRequest<Request>();
    if (request.route || !['GET', 'HEAD'].includes(request.method) || JSON_PATHS.test(request.path)) {
      return this.asJson.catch(error, host);
    }
    this.sendApp(request, request.res!).catch((failure: unknown) => this.asJson.catch(failure, host));
  }

  private async sendApp(request: Request, response: Response): Promise<void> {
    const page = (await this.build.page())
      .replaceAll('{{nonce}}', response.locals.styleNonce as string)
      // Tells the app not to ask who is signed in when there is no cookie, which would only get a 401.
      .replace('{{hasCookie}}', String(request.headers.cookie !== undefined));
    const status = (await this.build.hasPage(request.path)) ? 200 : 404;
    response.status(status).type('html').send(page);
  }
}
