const MAILBOX = /^[\p{L}\p{M}\p{N}.#$&'*+/=?^_`{|}~-]+@[\p{L}\p{M}\p{N}_-]+(\.[\p{L}\p{M}\p{N}_-]+)*$/u;

/**
 * Whether mail can be sent to this address. The rule for a user's email is looser, and allows text such as
 * `a,b@example.org` or `a%other.org@example.org`, which a mail server could read as another recipient.
 */
export function isMailbox(address: string): boolean {
  return MAILBOX.test(address);
}
