import { isIPv6 } from 'node:net';
import type { Request } from 'express';
import type { Settings } from '../config/settings.js';

const PLAIN_HOST = /^([a-z0-9._-]{1,253}|\[[0-9a-f:.]{2,45}\])(:\d{1,5})?$/i;

export function httpOrigin(address: string, port: number): string {
  return `http://${isIPv6(address) ? `[${address}]` : address}:${port}`;
}

/** The origin in every URL we serve: PUBLIC_URL, or else the one this request was sent to. */
export function originOf(request: Request, settings: Settings): string {
  if (settings.publicUrl) return settings.publicUrl;
  const host = request.host as string | undefined;
  if (host && PLAIN_HOST.test(host)) return `${request.secure ? 'https' : 'http'}://${host.toLowerCase()}`;
  return httpOrigin(request.socket.localAddress ?? settings.host, request.socket.localPort ?? settings.port);
}
