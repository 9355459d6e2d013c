import { domainToASCII } from 'node:url';
import { InvalidInput } from '../../../platform/errors/domain-errors.js';
import { checkName, checkOptionalText, checkText } from '../../../platform/text/text-rules.js';
import { CLIENT_AUTH_METHODS, type ClientAuthMethod } from '../provider/oidc-client.js';
import type { AuthMethodChangeBody } from './auth-method.dto.js';
import type { AuthMethod } from './auth-method.entity.js';

export const DEFAULT_SCOPES = 'openid email profile';
const MAX_LENGTH = 1024;
const MAX_DOMAINS = 100;

/** Options of ACTIVATE's API for which Rollcall supports only one value: the field, that value, and the reason. */
const FIXED_OPTIONS = [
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
  if (issuer.includes('/.well-known/'))
    throw new InvalidInput('issuer', 'must be the part of the URL before /.well-known');
  return issuer;
}

/** Returns the value as given: normalizing its Unicode would change the credential. */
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

/** Converts a domain to lower-case ASCII for comparison. Returns an empty string if the text is not a domain. */
export function asciiDomain(text: string): string {
  // Check the characters first, because `domainToASCII` stops at a slash and decodes percent escapes.
  const domain = /^[\p{L}\p{M}\p{N}.-]+$/u.test(text) ? domainToASCII(text) : '';
  return /^[a-z0-9-]+(\.[a-z0-9-]+)+$/.test(domain) ? domain : '';
}

function checkDomains(values: string[]): string[] {
  if (values.length > MAX_DOMAINS)
    throw new InvalidInput('allowedDomains', `must list at most ${MAX_DOMAINS} domains`);
  const domains = values.map((value, index) => {
    const field = `allowedDomains[${index}]`;
    const domain = asciiDomain(checkText(field, value).replace(/^@/, ''));
    if (domain) return domain;
    throw new InvalidInput(field, 'must be a domain such as example.org');
  });
  return [...new Set(domains)];
}

/** Checks the given fields, and returns the values to store. An empty secret means "keep the stored one". */
export function checkAuthMethod(input: AuthMethodChangeBody, stored?: AuthMethod): Partial<AuthMethod> {
  for (const [field, value, reason] of FIXED_OPTIONS) {
    if (input[field] === !value) throw new InvalidInput(field, `must be ${value}: ${reason}`);
  }
  const checked: Partial<AuthMethod> = {};
  if (input.name !== undefined) checked.name = checkName('name', input.name);
  if (input.displayName !== undefined)
    checked.displayName = checkOptionalText('displayName', input.displayName) ?? checked.name ?? stored?.name;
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
