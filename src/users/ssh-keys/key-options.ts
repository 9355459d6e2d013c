import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { BadKey } from './key-blob.js';

/** As sshd reads options: inside quotes, only a backslash before a quote is an escape. */
const OPTION = String.raw`[A-Za-z0-9-]+(?:="(?:\\"|\\(?!")|[^"\\])*")?`;

/** The pattern of the first field of an authorized_keys line. */
export const OPTIONS: string = `${OPTION}(?:,${OPTION})*`;

const FLAG =
  /^(restrict|cert-authority|(no-)?((port|agent|x11)-forwarding|(touch|verify)-required|pty|user-rc))$/;
const ONCE_ONLY = ['command', 'from', 'principals'];
/** The options for which sshd may pass over a line, and go on to a later one with the same key. */
const CONDITIONS = ['cert-authority', 'expiry-time', 'from', 'principals'];

const TIME =
  /^(\d{4})(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(?:([01]\d|2[0-3])([0-5]\d)([0-5]\d|6[01])?)?(?:Z|UTC)?$/i;
const ENDPOINT = /^(?:\[[^\]]{0,1022}\]|(?!\[)[^:/]{0,1024})[:/](.*)$/;
/** sshd looks a port's name up on the machine, so only names that every machine has are safe. */
const SERVICE =
  /^(ftp|ssh|telnet|smtp|domain|www|https?|pop3s?|imaps?|ldaps?|rsync|nfs|mysql|postgresql|x11)$/;

/** Each option with a value: the test that sshd puts the value to, and what to write instead. */
const VALUES = new Map<string, [isGood: (value: string) => boolean, advice: string]>([
  ['command', [() => true, '']],
  ['environment', [(value) => /^\w+=/.test(value), 'NAME=value, with letters, digits and _ in the name']],
  ['expiry-time', [isTime, 'YYYYMMDD or YYYYMMDDHHMM[SS], after 1970, with Z at the end for UTC']],
  [
    'from',
    [isHostList, 'hosts, addresses or networks such as 10.1.0.0/16, with commas and no spaces between'],
  ],
  ['permitlisten', [(value) => isEndpoint(value.includes(':') ? value : `*:${value}`), 'port or host:port']],
  ['permitopen', [isEndpoint, 'host:port, with an IPv6 address in brackets']],
  ['principals', [(value) => /[^,]/.test(value), 'names with commas between']],
  ['tunnel', [(value) => /^any$/i.test(value) || isNumber(value, 0, 2 ** 31 - 3), "a device's number"]],
]);

interface Option {
  name: string;
  value?: string;
}

function readOptions(options: string): Option[] {
  return [...options.matchAll(new RegExp(OPTION, 'g'))].map(([option]) => {
    const [, name = option, value] = /^(.*?)="(.*)"$/s.exec(option) ?? [];
    return { name: name.toLowerCase(), value };
  });
}

/** sshd skips a line with an option that it does not know or cannot use, and the user is left wondering why. */
export function checkOptions(options: string): void {
  const names = new Set<string>();
  for (const { name, value } of readOptions(options)) {
    const [isGood, advice] = VALUES.get(name) ?? [];
    if (value === undefined ? !FLAG.test(name) : !isGood) {
      throw new BadKey('has text before the key type that is not an option known to sshd');
    }
    if (value !== undefined && !isGood?.(value)) {
      throw new BadKey(`has a value of ${name}= that sshd cannot use; write ${advice}`);
    }
    if (names.has(name) && ONCE_ONLY.includes(name))
      throw new BadKey(`has ${name}= twice, which sshd refuses`);
    names.add(name);
  }
  if (names.has('principals') && !names.has('cert-authority')) {
    throw new BadKey('has principals= without cert-authority, which sshd refuses');
  }
}

/** Whether two lines with the same key and these options each serve logins that the other does not. */
export function applyApart(one: string, other: string): boolean {
  const [first, second] = [conditionsOf(one), conditionsOf(other)];
  if (first.join() === second.join()) return false;
  return [...first, ...second].includes('cert-authority') || (first.length > 0 && second.length > 0);
}

function conditionsOf(options: string): string[] {
  return readOptions(options)
    .filter(({ name }) => CONDITIONS.includes(name))
    .map(({ name, value }) => (value === undefined ? name : `${name}="${value}"`))
    .sort();
}

function isNumber(text: string, min: number, max: number): boolean {
  return /^ *\+?\d+$/.test(text) && Number(text) >= min && Number(text) <= max;
}

function isTime(text: string): boolean {
  const [year = 0, month = 1, ...rest] = (TIME.exec(text) ?? []).slice(1).map((part) => Number(part ?? 0));
  return year >= 1970 && Date.UTC(year, month - 1, ...rest) > 0;
}

function isEndpoint(text: string): boolean {
  const port = ENDPOINT.exec(text)?.[1] ?? '';
  return port === '*' || isNumber(port, 1, 65535) || SERVICE.test(port);
}

/** One bad network makes sshd refuse everyone. A list of nothing but exceptions admits nobody either. */
function isHostList(text: string): boolean {
  const entries = text.split(',');
  return (
    entries.some((entry) => !entry.startsWith('!')) &&
    entries.every((entry) => isHost(entry.replace(/^!/, '')))
  );
}

function isHost(pattern: string): boolean {
  if (!pattern.includes('/')) return /^\S+$/.test(pattern);
  if (!isIP(pattern.split('/')[0]!) || !ipaddr.isValidCIDR(pattern)) return false;
  const [address, length] = ipaddr.parseCIDR(pattern);
  const bits = address.toByteArray().map((byte) => byte.toString(2).padStart(8, '0'));
  return !bits.join('').includes('1', length);
}
