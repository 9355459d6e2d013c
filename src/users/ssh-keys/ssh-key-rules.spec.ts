import { createECDH } from 'node:crypto';
import fc from 'fast-check';
import { BAD_OPTIONS, GOOD_OPTIONS } from '../../../test/support/key-options.js';
import { ed25519Key, keyLine } from '../../../test/support/ssh-keys.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { parseSshKey, parseSshKeys } from './ssh-key-rules.js';
import { continuesKey } from './wrapped-keys.js';

const BYTES = Buffer.alloc(32, 7);
const KEY = ed25519Key('', BYTES);
const BASE64 = KEY.split(' ')[1]!;

function point(curve: string, format: 'uncompressed' | 'compressed' = 'uncompressed') {
  const ecdh = createECDH(curve);
  ecdh.setPrivateKey(Buffer.from([5]));
  return ecdh.getPublicKey(null, format);
}

function rsa(bits: number, exponent = [1, 0, 1]) {
  const modulus = Buffer.alloc(Math.floor(bits / 8) + 1, 0xff);
  modulus[0] = 2 ** (bits % 8) - 1;
  return keyLine('ssh-rsa', Buffer.from(exponent), modulus);
}

const rfc4716 = (...lines: string[]) =>
  ['---- BEGIN SSH2 PUBLIC KEY ----', ...lines, '---- END SSH2 PUBLIC KEY ----'].join('\r\n');

const ACCEPTED = [
  KEY,
  `${KEY} Ada's laptop: "work"  <ada@example.org>`,
  `${KEY} ssh-rsa AAAA`,
  rsa(2048),
  rsa(16384),
  keyLine('ecdsa-sha2-nistp256', 'nistp256', point('prime256v1')),
  keyLine('ecdsa-sha2-nistp384', 'nistp384', point('secp384r1')),
  keyLine('ecdsa-sha2-nistp521', 'nistp521', point('secp521r1')),
  keyLine('sk-ssh-ed25519@openssh.com', BYTES, 'ssh:'),
  `no-touch-required ${keyLine('sk-ecdsa-sha2-nistp256@openssh.com', 'nistp256', point('prime256v1'), 'ssh:')}`,
  `from="10.0.0.0/8,!10.1.0.0/16",no-X11-forwarding,restrict ${KEY} comment`,
  `command="echo \\"a, b\\"  ssh-rsa c:\\d e\u0301",environment="A=b" ${KEY}`,
  `cert-authority,principals="ada" ${KEY}`,
  `command="echo ${rsa(2048)} >>keys" ${KEY}`,
  ...GOOD_OPTIONS.map((options) => `${options} ${KEY}`),
];

test.each(ACCEPTED)('a line is kept as it is (%#)', (line) => {
  expect(parseSshKey('key', line).line).toBe(line);
});

test.each([
  [
    'padding, tabs and a byte order mark',
    `\ufeff  no-pty\tssh-ed25519 \t${BASE64}\ta\tb\r\n`,
    `no-pty ${KEY} a b`,
  ],
  [
    'a key wrapped at its spaces',
    `from="a"\nssh-ed25519 \r\n${BASE64}\r\nmy\r\nlaptop`,
    `from="a" ${KEY} my laptop`,
  ],
  ['a key with its comment on the next line', `${KEY}\nada@laptop`, `${KEY} ada@laptop`],
  ['a key cut and indented', `${KEY.slice(0, 72)}\n  ${KEY.slice(72)}\n  work`, `${KEY} work`],
  ['RFC 4716 without headers', rfc4716(BASE64.slice(0, 40), BASE64.slice(40)), KEY],
  ['RFC 4716 with a quoted comment', rfc4716('Comment: "eddsa-key-1"', BASE64), `${KEY} eddsa-key-1`],
  [
    'RFC 4716 with a continued header',
    rfc4716('Subject: a', 'Comment: one \\', 'two', BASE64),
    `${KEY} one two`,
  ],
])('%s becomes one line', (_, text, line) => {
  expect(parseSshKey('key', text).line).toBe(line);
});

test.each([
  ['nothing', '', 'is not an SSH public key'],
  ['a type alone', 'ssh-ed25519', 'is not an SSH public key'],
  ['a line that is commented out', `# ${KEY}`, 'is not an SSH public key'],
  ['an unclosed quote', `command="x\\" ${KEY}`, 'is not an SSH public key'],
  ['a misspelt option', `form="10.0.0.1" ${KEY}`, 'not an option known to sshd'],
  ['an option without its value', `from ${KEY}`, 'not an option known to sshd'],
  ['a known_hosts line', `login1 ${KEY}`, 'not an option known to sshd'],
  ['two lines', `${KEY}\n${KEY}`, 'one key on one line'],
  ['two keys on one line', `${KEY} a ${rsa(2048)} b`, 'more than one key'],
  ['two files joined without a line break', `${KEY} ada@laptop${KEY}`, 'more than one key'],
  ['the same, without a comment', `${KEY}${KEY}`, 'more than one key'],
  ['a second key without its type', `${KEY} ${BASE64}`, 'more than one key'],
  ['a second key in an RFC 4716 comment', rfc4716(`Comment: ${KEY}`, BASE64), 'more than one key'],
  [
    'a second key that is wrapped',
    `${KEY}\nssh-ed25519 ${BASE64.slice(0, 9)}\n${BASE64.slice(9)}`,
    'one key',
  ],
  ['a line after a whole key', `${KEY} a\nb`, 'one key on one line'],
  ['a line break in an option', `command="rm -r /tmp\n/x" ${KEY}`, 'one key on one line'],
  ['a wrapped key that lacks a line', `ssh-ed25519\n${BASE64.slice(0, 40)}\nada@laptop`, 'cut off'],
  ...BAD_OPTIONS.map((options) => [options, `${options} ${KEY}`, 'sshd']),
  ['a line separator in the comment', `${KEY} a\u2028b`, 'control characters'],
  ['a NUL in an option', `command="\0" ${KEY}`, 'control characters'],
  ['a cut-off key', KEY.slice(0, -8), 'cut off'],
  ['a stray character in the key', `${KEY}!`, 'cut off or damaged'],
  ['another type than it names', `ssh-rsa ${BASE64}`, 'key type that does not match its data'],
  ['a short Ed25519 key', keyLine('ssh-ed25519', BYTES.subarray(1)), 'not a valid Ed25519 key'],
  ['extra data', keyLine('ssh-ed25519', BYTES, 'more'), 'extra data'],
  ['a hardware key without its application', keyLine('sk-ssh-ed25519@openssh.com', BYTES), 'cut off'],
  ['RSA of 2047 bits', rsa(2047), 'RSA key of 2047 bits'],
  ['RSA of 16385 bits', rsa(16385), 'RSA key of 16385 bits'],
  ['RSA with a padded exponent', rsa(2048, [0, 1, 0, 1]), 'needless zeros'],
  ['RSA with the exponent 1', rsa(2048, [1]), 'not a valid RSA key'],
  ['a point off its curve', keyLine('ecdsa-sha2-nistp256', 'nistp256', Buffer.alloc(65, 4)), 'ECDSA'],
  [
    'a compressed point',
    keyLine('ecdsa-sha2-nistp256', 'nistp256', point('prime256v1', 'compressed')),
    'ECDSA',
  ],
  ['the wrong curve', keyLine('ecdsa-sha2-nistp256', 'nistp384', point('prime256v1')), 'ECDSA'],
  ['DSA', keyLine('ssh-dss', 'p', 'q', 'g', 'y'), 'type that is not accepted'],
  ['a certificate', keyLine('ssh-ed25519-cert-v01@openssh.com', BYTES), 'type that is not accepted'],
  ['a PEM public key', `-----BEGIN PUBLIC KEY-----\n${BASE64}\n-----END PUBLIC KEY-----`, 'neither'],
  ['a very long line', `${KEY} ${'x'.repeat(8192)}`, 'at most 8192'],
  ...['OPENSSH ', 'RSA ', 'EC ', 'ENCRYPTED ', 'SSH2 ENCRYPTED ', ''].map((kind) => [
    `an armoured ${kind}private key`,
    `${KEY} -----BEGIN ${kind}PRIVATE KEY-----`,
    'is a private key',
  ]),
  ["PuTTY's private key", 'PuTTY-User-Key-File-3: ssh-ed25519\nEncryption: none', 'is a private key'],
  ['a private key without armour', btoa('openssh-key-v1\0 and so on'), 'is a private key'],
])('%s is refused', (_, text, reason) => {
  expect(() => parseSshKey('key', text)).toThrow(new RegExp(`^key .*${reason}`));
});

test('a list drops repeats, keeps its order, and names the bad entry', () => {
  const lines = [`no-pty ${KEY}`, KEY];
  expect(parseSshKeys('keys', [...lines, `${KEY}\n`]).map(({ line }) => line)).toEqual(lines);
  expect(() => parseSshKeys('keys', [KEY, 'junk'])).toThrow('keys[1] is not');
});

test.each([60, 64, 70, 72, 76, 78])(
  'a key cut every %i characters is put together, in a list too',
  (width) => {
    for (const line of [
      `${KEY} ada`,
      `from="10.0.0.0/8" ${rsa(3072)} Ada's laptop at the observatory, ada@example.org`,
    ]) {
      const lines = line.match(new RegExp(`.{1,${width}}`, 'g'))!;
      expect(parseSshKey('key', lines.join('\r\n')).line).toBe(line);
      expect(continuesKey(lines[0]!, lines[1]!)).toBe(true);
      expect([continuesKey(lines[0]!, KEY), continuesKey(line, 'junk')]).toEqual([false, false]);
    }
  },
);

test('a damaged key in a list does not swallow every line after it', () => {
  const line = `\n${'A'.repeat(60)}`;
  const damaged = [`ssh-rsa AAAA${line}`, `ssh-rsa AAAA${line}\nA`, `ssh-rsa AAAA${line.repeat(100)}`];
  expect(damaged.map((before) => continuesKey(before, 'AAAA'))).toEqual([true, false, false]);
});

/** The stored line, or undefined if the text is refused in the proper way. */
function attempt(text: string) {
  try {
    return parseSshKey('key', text).line;
  } catch (error) {
    if (error instanceof InvalidInput) return undefined;
    throw error;
  }
}

test('damaged text is refused, or gives one line that reads back as itself', () => {
  const junk = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 3 }),
    fc.constantFrom('"', '\\', ',', ' ', '\t', '\n', '\0', '\ud800', '\u00a0', '=', ':', '----'),
  );
  const texts = fc.constantFrom(...ACCEPTED, rfc4716('Comment: "a b"', BASE64));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), junk), { maxLength: 3 });
  fc.assert(
    fc.property(texts, edits, (text, changes) => {
      for (const [place, cut, insert] of changes) {
        const at = place % (text.length + 1);
        text = text.slice(0, at) + insert + text.slice(at + cut);
      }
      const line = attempt(text);
      if (line === undefined) return;
      expect(line).not.toMatch(/[\p{Cc}\u2028\u2029]/u);
      expect(attempt(line)).toBe(line);
    }),
    { seed: 1, numRuns: 5000 },
  );
});

test('arbitrary fields under a known type never crash the reader', () => {
  const types = fc.constantFrom(
    'ssh-rsa',
    'ssh-ed25519',
    'ecdsa-sha2-nistp256',
    'sk-ssh-ed25519@openssh.com',
  );
  const fields = fc.array(fc.oneof(fc.uint8Array({ maxLength: 31 }), fc.constant('nistp256')), {
    maxLength: 3,
  });
  fc.assert(
    fc.property(types, fields, (type, parts) => attempt(keyLine(type, ...parts)) === undefined),
    { seed: 1, numRuns: 2000 },
  );
});

// A pattern that backtracks exponentially would never return from these.
test.each(['a,', 'a="', '\\"', '\\', 'a="\\\\",', 'ssh-a ', ' ', 'BEGIN ', '\\\n', ' \n', 'A\n'])(
  '%j repeated is refused',
  (unit) => {
    const run = unit.repeat(8000 / unit.length);
    for (const text of [`${run}!`, `a="${run}`, `ssh-rsa ${run}\0`, rfc4716(run)]) {
      expect(attempt(text)).toBeUndefined();
    }
  },
);
