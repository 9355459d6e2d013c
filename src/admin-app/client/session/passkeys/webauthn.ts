import {
  type AuthenticationResponseJSON,
  browserSupportsWebAuthn,
  type PublicKeyCredentialCreationOptionsJSON,
  type RegistrationResponseJSON,
  startAuthentication,
  startRegistration,
} from '@simplewebauthn/browser';
import { send } from '../../api/http.js';

/** Why passkeys cannot be used on this page, and what to do about it. Undefined if they can. */
export function whyNoPasskeys(): string | undefined {
  const { hostname, port } = window.location;
  const remedy =
    'Whoever runs this server can serve it over HTTPS under a host name, and set PUBLIC_URL to match.';
  if (hostname === '127.0.0.1' || hostname === '[::1]') {
    const local = `http://localhost${port && `:${port}`}`;
    return `Browsers do not allow passkeys at an IP address. To try them, open ${local} instead. ${remedy}`;
  }
  if (/^[\d.]+$|^\[/.test(hostname)) return `Browsers do not allow passkeys at an IP address. ${remedy}`;
  if (!window.isSecureContext) return `Browsers do not allow passkeys over plain HTTP. ${remedy}`;
  return browserSupportsWebAuthn() ? undefined : 'This browser does not support passkeys. Try a newer one.';
}

export function createPasskey(
  optionsJSON: PublicKeyCredentialCreationOptionsJSON,
): Promise<RegistrationResponseJSON> {
  return startRegistration({ optionsJSON }).catch(explain);
}

export function signInWithPasskey(): Promise<AuthenticationResponseJSON> {
  return sign('/auth/passkey/options');
}

/** For someone who is signed in, and must prove again who they are. */
export function confirmWithPasskey(): Promise<AuthenticationResponseJSON> {
  return sign('/session/passkeys/proof-options');
}

async function sign(optionsPath: string): Promise<AuthenticationResponseJSON> {
  return startAuthentication({ optionsJSON: await send('POST', optionsPath) }).catch(explain);
}

/** The browser's own messages are written for programmers. */
function explain(error: Error): never {
  const messages: Record<string, string> = {
    NotAllowedError:
      'No passkey was used. The request was cancelled or timed out, or the device has no suitable passkey.',
    InvalidStateError: 'This device already has a passkey for your account.',
    ConstraintError: 'This device cannot keep a passkey that is protected by a PIN, fingerprint or face.',
  };
  throw new Error(messages[error.name] ?? `The passkey could not be used: ${error.message}`, {
    cause: error,
  });
}
