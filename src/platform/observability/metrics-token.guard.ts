import { type ExecutionContext, Injectable } from '@nestjs/common';
import type { Request, Response } from 'express';
import type { CredentialGuard } from '../access/access.guard.js';
import { hashToken } from '../access/secret-token.js';
import { Settings } from '../config/settings.js';
import { NotFound, Unauthenticated } from '../errors/domain-errors.js';

@Injectable()
export class MetricsTokenGuard implements CredentialGuard {
  constructor(private readonly settings: Settings) {}

  canActivate(context: ExecutionContext): boolean {
    const { metricsToken } = this.settings;
    if (!metricsToken) throw new NotFound('Metrics are off. Set METRICS_TOKEN to serve them.');
    const given = context.switchToHttp().getRequest<Request>().headers.authorization ?? '';
    // Hashes are compared, so the time taken tells nothing about the token.
    if (hashToken(given) === hashToken(`Bearer ${metricsToken}`)) return true;
    context.switchToHttp().getResponse<Response>().setHeader('WWW-Authenticate', 'Bearer');
    throw new Unauthenticated('Send METRICS_TOKEN as "Authorization: Bearer".');
  }
}
