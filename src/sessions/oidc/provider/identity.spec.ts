import { identityOf } from './identity.js';

const GOOGLE = 'https://accounts.google.com';

test.each<[string, object, boolean]>([
  ['a personal account on a work address', { email: 'ada@uni.example' }, false],
  ['a Workspace account', { email: 'ada@Uni.example', hd: 'uni.example' }, true],
  ["another domain's Workspace account", { email: 'ada@uni.example', hd: 'other.example' }, false],
  ["a parent domain's Workspace account", { email: 'ada@lab.uni.example', hd: 'uni.example' }, false],
  ['a Gmail account', { email: 'ada@GMAIL.com' }, true],
  ['a domain that ends like Gmail', { email: 'ada@notgmail.com' }, false],
  ['Gmail in the local part', { email: '"ada@gmail.com"@uni.example' }, false],
  ['an unverified Gmail account', { email: 'ada@gmail.com', email_verified: false }, false],
  ['an account at another provider', { email: 'ada@uni.example', iss: 'https://id.example.org' }, true],
])('the address of %s (%j) counts as verified: %s', (_, claims, verified) => {
  const idToken = { iss: GOOGLE, sub: '1', email_verified: true, ...claims };
  expect(identityOf(idToken, {}).emailVerified).toBe(verified);
});

test("Google's rule also holds for an address from the userinfo endpoint", () => {
  const userInfo = { email: 'ada@uni.example', email_verified: true };
  expect(identityOf({ iss: GOOGLE, sub: '1' }, userInfo).emailVerified).toBe(false);
  expect(identityOf({ iss: GOOGLE, sub: '1', hd: 'uni.example' }, userInfo).emailVerified).toBe(true);
});
