import { AddressRule, isPublicAddress } from './address-rule.js';

// Pure functions: nothing here opens a socket or resolves a name.

test.each(['8.8.8.8', '172.32.0.1', '2606:4700::1111', '64:ff9b::808:808'])('%s is public', (address) => {
  expect(isPublicAddress(address)).toBe(true);
});

test.each([
  ...[
    '0.0.0.0',
    '0.1.2.3',
    '127.0.0.1',
    '127.255.0.9',
    '10.0.0.1',
    '172.16.0.1',
    '192.168.1.1',
    '100.64.0.1',
  ],
  ...[
    '169.254.169.254',
    '168.63.129.16',
    '192.0.0.192',
    '198.18.0.1',
    '224.0.0.1',
    '240.0.0.1',
    '255.255.255.255',
  ],
  ...[
    '::',
    '::1',
    '::7f00:1',
    '::ffff:127.0.0.1',
    '::ffff:a00:1',
    'fe80::1',
    'fec0::1',
    'fd00::1',
    'ff02::1',
  ],
  ...['64:ff9b::a00:1', '64:ff9b:1::1', '2002:a00:1::', '2001::1', '2001:db8::1', 'example.org', ''],
])('%j is not public', (address) => {
  expect(isPublicAddress(address)).toBe(false);
});

const LISTED = ['http://10.0.0.5:8080/realms/staff/', 'https://keys.internal.example'];

test.each([
  ['https://id.example.org/keys', true],
  ['https://8.8.8.8:8443', true],
  ['http://id.example.org', false],
  ['https://user:password@id.example.org', false],
  ['file:///etc/passwd', false],
  ['https://localhost', false],
  ['https://App.LOCALHOST.', false],
  ['https://intranet', false],
  ['https://2130706433', false],
  ['https://0x7f.1', false],
  ['https://0177.0.0.1.', false],
  ['https://[::ffff:127.0.0.1]', false],
  ['http://10.0.0.5:8080/realms/staff', false],
])('an issuer that is not listed may use %s: %s', (url, allowed) => {
  expect(new AddressRule('https://id.example.org', LISTED).allows(new URL(url))).toBe(allowed);
});

test.each([
  ['http://10.0.0.5:8080/realms/staff', 'http://10.0.0.5:8080/token', true],
  ['http://10.0.0.5:8080/realms/staff', 'https://keys.internal.example/jwks', true],
  ['http://10.0.0.5:8080/realms/staff', 'http://10.0.0.5:8081/token', false],
  ['http://10.0.0.5:8080/realms/staff', 'http://10.0.0.6:8080/token', false],
  ['http://10.0.0.5:8080/realms/staff2', 'http://10.0.0.5:8080/token', false],
  ['http://10.0.0.5:8080/realms/staff/../master', 'http://10.0.0.5:8080/token', false],
])('the list exempts, for %s, %s: %s', (issuer, url, exempt) => {
  expect(new AddressRule(issuer, LISTED).exempts(new URL(url))).toBe(exempt);
});
