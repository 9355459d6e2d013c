import { type ArgumentsHost, Catch, type ExceptionFilter, Logger } from '@nestjs/common';
import type { Response } from 'express';
import { isOrganizationName } from '../../../organizations/organizations.service.js';
import { setErrorStatus } from '../../../platform/http/failure.js';
import { ProviderUnavailable } from '../provider/provider-error.js';

const STYLE = `body { font: 1rem/1.55 system-ui, sans-serif; max-width: 28rem; margin: 15vh auto; padding: 0 1.5rem }
h1 { font-size: 1.35rem } p { overflow-wrap: anywhere }`;

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** If this request fails, its error page will link to this organization's sign-in page. */
export function setErrorPageOrganization(response: Response, name: string): void {
  if (isOrganizationName(name)) response.locals.signInPage = `/sign-in?organization=${name}`;
}

/** Shows errors as a web page instead of JSON, for the routes that a browser navigates to. */
@Catch()
export class ErrorPageFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    const response = host.switchToHttp().getResponse<Response>();
    const { message } = setErrorStatus(error, response);
    if (error instanceof ProviderUnavailable) {
      response.status(502);
      new Logger('SingleSignOn').warn(message);
    }
    const { signInPage = '/sign-in' } = response.locals as { signInPage?: string };
    response.type('html').send(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>Single sign-on failed · Rollcall</title>
<style nonce="${response.locals.styleNonce as string}">${STYLE}</style>
<main>
<h1>Single sign-on failed</h1>
<p role="alert">${escapeHtml(message)}</p>
<p><a href="${signInPage}">Back to Rollcall</a></p>
</main>
</html>`);
  }
}
