import type { Request } from 'express';
import type { Settings } from '../../platform/config/settings.js';
import { originOf } from '../../platform/http/origin.js';

export const SSO_ROUTE = 'api/auth/sso/oidc';

export function callbackUrlOf(request: Request, settings: Settings): string {
  return `${originOf(request, settings)}/${SSO_ROUTE}/callback`;
}
