import { isStorable } from '../../../platform/text/text-rules.js';
import { ProviderError } from './provider-error.js';

export type Claims = Record<string, unknown>;

const GOOGLE = 'https://accounts.google.com';

/** The person who signed in, as the provider describes them. */
export interface Identity {
  subject: string;
  email: string | undefined;
  emailVerified: boolean;
  claims: Claims;
  /** Set if the userinfo request failed. The subject is still certain, but the email and names may be missing. */
  userInfoError?: ProviderError;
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
  return { subject, email, emailVerified: !!email && isVerified(email, idToken, userInfo), claims };
}

function isVerified(email: string, idToken: Claims, userInfo: Claims): boolean {
  if (idToken.iss === GOOGLE && !isManagedByGoogle(email, idToken)) return false;
  // A flag counts only if it comes with this same address. Some providers send it as a string.
  const flags = [idToken, userInfo]
    .filter((source) => source.email === email && source.email_verified !== undefined)
    .map((source) => source.email_verified === true || source.email_verified === 'true');
  return flags.length > 0 && !flags.includes(false);
}

/**
 * Anyone can create a personal Google account on a work address, and Google calls that address verified even after
 * they have lost it. `hd` is the domain of a Google Workspace account, and personal accounts have none.
 */
function isManagedByGoogle(email: string, idToken: Claims): boolean {
  const domain = email.slice(email.lastIndexOf('@') + 1).toLowerCase();
  return domain === 'gmail.com' || domain === textClaim(idToken, 'hd')?.toLowerCase();
}
