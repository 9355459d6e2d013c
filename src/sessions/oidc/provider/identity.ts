import { isStorable } from '../../../platform/text/text-rules.js';
import { ProviderError } from './provider-error.js';

type Claims = Record<string, unknown>;

/** Who the provider says has signed in. */
export interface Identity {
  subject: string;
  email: string | undefined;
  emailVerified: boolean;
  claims: Claims;
}

export function textClaim(claims: Claims, name: string): string | undefined {
  const value = claims[name];
  const text = Number.isSafeInteger(value) ? String(value) : value;
  return typeof text === 'string' && text.trim() !== '' && isStorable(text) ? text : undefined;
}

export function identityOf(idToken: Claims, userInfo: Claims): Identity {
  const subject = textClaim(idToken, 'sub');
  if (!subject || subject.length > 255) throw new ProviderError('The ID token has no usable subject.');
  const claims = { ...userInfo, ...idToken };
  const email = textClaim(claims, 'email');
  // A source vouches only for the address that it gives itself. Some send the flag as a string.
  const flags = [idToken, userInfo]
    .filter((source) => source.email === email && source.email_verified !== undefined)
    .map((source) => source.email_verified === true || source.email_verified === 'true');
  return { subject, email, emailVerified: !!email && flags.length > 0 && !flags.includes(false), claims };
}
