import { domainToASCII } from 'node:url';
import { InvalidInput } from '../../../platform/errors/domain-errors.js';
import { checkName, checkOptionalText, checkText } from '../../../platform/text/text-rules.js';
import { CLIENT_AUTH_METHODS, type ClientAuthMethod } from '../provider/provider.js';
import type { AuthMethodChangeBody } from './auth-method.dto.js';
import type { AuthMethod } from './auth-method.entity.js';

export const DEFAULT_SCOPES = 'openid email profile';
const MAX_LENGTH = 1024;
const MAX_DOMAINS = 100;

/** ACTIVATE's switches, of which we have one position each. */
const FIXED = [
  ['discoverEndpoints', true, "the endpoints come from the issuer's discovery document"],
  ['skipMfaVerification', true, 'the provider is in charge of second factors'],
  ['titleCase', false, 'names are kept as the provider gives them'],
] as const;

function checkIssuer(value: string): string {
  const issuer = checkName('issuer', value, 512);
  const url = /^https?:\/\/[!-~]+$/i.test(issuer) && URL.canParse(issuer) && new URL(issuer);
  if (!url || url.username || url.password || /[?#]/.test(issuer)) {
    throw new InvalidInput(
      'issuer',
      'must be a URL such as https://id.example.org, with no query or password',
    );
  }
  if (issuer.includes('/.well-known/')) throw new InvalidInput('issuer', 'must end before /.well-known');
  return issuer;
}

/** A credential is kept byte for byte. */
function checkCredential(field: string, value: string): string {
  checkText(field, value, MAX_LENGTH);
  return value;
}

function checkScopes(value: string): string {
  if (value.trim() === '') return DEFAULT_SCOPES;
  const scopes = checkText('scopes', value, MAX_LENGTH).split(/[ ,]+/).filter(Boolean);
  if (!scopes.every((scope) => /^[!#-[\]-~]+$/.test(scope))) {
    throw new InvalidInput('scopes', `must be ASCII words such as "${DEFAULT_SCOPES}"`);
  }
  return [...new Set(['openid', ...scopes])].join(' ');
}

function checkClientAuth(value: string): ClientAuthMethod | null {
  const method = CLIENT_AUTH_METHODS.find((known) => known === value);
  if (method || value === '') return method ?? null;
  throw new InvalidInput('tokenEndpointAuthMethod', `must be ${CLIENT_AUTH_METHODS.join(' or ')}`);
}

/** The form in which domains are compared; empty for what is no domain. */
export function asciiDomain(text: string): string {
  // The conversion would stop at a slash, and decode a percent sign.
  const domain = /^[\p{L}\p{M}\p{N}.-]+$/u.test(text) ? domainToASCII(text) : '';
  return /^[a-z0-9-]+(\.[a-z0-9-]+)+$/.test(domain) ? domain : '';
}

function checkDomains(values: string[]): string[] {
  if (values.length > MAX_DOMAINS) throw new InvalidInput('allowedDomains', `must be at most ${MAX_DOMAINS}`);
  const domains = values.map((value, index) => {
    const field = `allowedDomains[${index}]`;
    const domain = asciiDomain(checkText(field, value).replace(/^@/, ''));
    if (domain) return domain;
    throw new InvalidInput(field, 'must be a domain such as example.org');
  });
  return [...new Set(domains)];
}

/** The given values in the form to store. An empty secret or display name counts as not given. */
export function checkAuthMethod(input: AuthMethodChangeBody): Partial<AuthMethod> {
  for (const [field, value, reason] of FIXED) {
    if (input[field] === !value) throw new InvalidInput(field, `must be ${value}: ${reason}`);
  }
  const checked: Partial<AuthMethod> = {};
  if (input.name !== undefined) checked.name = checkName('name', input.name);
  if (input.displayName) checked.displayName = checkText('displayName', input.displayName);
  if (input.issuer !== undefined) checked.issuer = checkIssuer(input.issuer);
  if (input.clientId !== undefined) checked.clientId = checkCredential('clientId', input.clientId);
  if (input.clientSecret) checked.clientSecret = checkCredential('clientSecret', input.clientSecret);
  if (input.scopes !== undefined) checked.scopes = checkScopes(input.scopes);
  if (input.tokenEndpointAuthMethod !== undefined)
    checked.tokenEndpointAuthMethod = checkClientAuth(input.tokenEndpointAuthMethod);
  if (input.allowNewUserCreation !== undefined) checked.allowNewUserCreation = input.allowNewUserCreation;
  if (input.usernameClaim !== undefined)
    checked.usernameClaim = checkOptionalText('usernameClaim', input.usernameClaim);
  if (input.allowedDomains !== undefined) checked.allowedDomains = checkDomains(input.allowedDomains);
  return checked;
}
