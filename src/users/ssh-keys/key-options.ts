import { BadKey } from './key-blob.js';

/** As sshd reads options: inside quotes, only a backslash before a quote is an escape. */
const OPTION = String.raw`[A-Za-z0-9-]+(?:="(?:\\"|\\(?!")|[^"\\])*")?`;

/** The pattern of the first field of an authorized_keys line. */
export const OPTIONS: string = `${OPTION}(?:,${OPTION})*`;

const FLAG =
  /^(restrict|cert-authority|(no-)?((port|agent|x11)-forwarding|(touch|verify)-required|pty|user-rc))$/i;
const WITH_VALUE = /^(command|environment|expiry-time|from|permitlisten|permitopen|principals|tunnel)=/i;

/** sshd skips a line with an option that it does not know, and the user is left wondering why. */
export function checkOptions(options: string): void {
  for (const [option] of options.matchAll(new RegExp(OPTION, 'g'))) {
    if (!FLAG.test(option) && !WITH_VALUE.test(option)) {
      throw new BadKey('has text before the key type that is not an option known to sshd');
    }
  }
}
