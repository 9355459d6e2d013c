import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { InvalidKey } from './key-blob.js';

/** One option, as sshd reads it. Inside quotes, a backslash is an escape only when a quote follows it. */
const OPTION = String.raw`[A-Za-z0-9-]+(?:="(?:\\"|\\(?!")|[^"\\])*")?`;

/** The pattern of the first field of an authorized_keys line. */
export const OPTIONS: string = `${OPTION}(?:,${OPTION})*`;

const FLAG =
  /^(restrict|cert-authority|(no-)?((port|agent|x11)-forwarding|(touch|verify)-required|pty|user-rc))$/;
const ONCE_ONLY = ['command', 'from', 'principals'];
/** If one of these options does not allow a login, sshd goes on to look for another line with the same key. */
const CONDITIONS = ['cert-authority', 'expiry-time', 'from', 'principals'];

const TIME =
  /^(\d{4})(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(?:([01]\d|2[0-3])([0-5]\d)([0-5]\d|6[01])?)?(?:Z|UTC)?$/i;
const ENDPOINT = /^(?:\[[^\]]{0,1022}\]|(?!\[)[^:/]{0,1024})[:/](.*)$/;
/** sshd looks a port's name up on the machine, so only names that every machine has are safe. */
const SERVICE =
  /^(ftp|ssh|telnet|smtp|domain|www|https?|pop3s?|imaps?|ldaps?|rsync|nfs|mysql|postgresql|x11)$/;

/** For each option that takes a value: the check that sshd makes, and advice for a value that fails it. */
const VALUES = new Map<string, [isValid: (value: string) => boolean, advice: string]>([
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
  if (options === '') return [];
  return [...options.matchAll(new RegExp(OPTION, 'g'))].map(([option]) => {
    const [, name = option, value] = /^(.*?)="(.*)"$/s.exec(option) ?? [];
    return { name: name.toLowerCase(), value };
  });
}

/** Refuses options that sshd does not know or cannot use. sshd would ignore the whole key, without telling the user why. */
export function checkOptions(options: string): void {
  const names = new Set<string>();
  for (const { name, value } of readOptions(options)) {
    const [isValid, advice] = VALUES.get(name) ?? [];
    if (value === undefined ? !FLAG.test(name) : !isValid) {
      throw new InvalidKey('has text before the key type that is not an option known to sshd');
    }
    if (value !== undefined && !isValid?.(value)) {
      throw new InvalidKey(`has a value of ${name}= that sshd cannot use; write ${advice}`);
    }
    if (names.has(name) && ONCE_ONLY.includes(name))
      throw new InvalidKey(`has ${name}= twice, which sshd refuses`);
    names.add(name);
  }
  if (names.has('principals') && !names.has('cert-authority')) {
    throw new InvalidKey('has principals= without cert-authority, which sshd refuses');
  }
}

/** Whether two lines with the same key are both useful, because each allows logins that the other does not. */
export function haveDifferentConditions(one: string, other: string): boolean {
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

/** sshd refuses every login if one network in the list is invalid, or if every entry is negated with `!`. */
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
  // sshd refuses a network whose host bits are not all zero, such as 10.1.2.3/16.
  return !bits.join('').includes('1', length);
}
