import { TooManyRequests } from '../../platform/errors/domain-errors.js';
import { hashPassword, passwordMatches } from './password-hashing.js';

test('a password matches however its accents were typed, and nothing else does', async () => {
  const stored = await hashPassword('password', 'crème brûlée');
  expect(stored).toMatch(/^\$argon2id\$/);
  expect(await passwordMatches(stored, 'crème brûlée'.normalize('NFD'), 'here')).toBe(true);
  expect(await passwordMatches(stored, 'creme brulee', 'here')).toBe(false);
  expect(await passwordMatches(null, '', 'here')).toBe(false);
});

test.each(['1234567', '🔑'.repeat(4), 'x'.repeat(257)])(
  'a password of a bad length is refused (%#)',
  async (text) => {
    await expect(hashPassword('password', text)).rejects.toThrow('password must be from 8 to 256 characters');
  },
);

test('a flood from one source is cut off, and another source goes ahead of it', async () => {
  // The cheapest hash that Argon2 allows, of no known password.
  const stored = `$argon2id$v=19$m=8,t=1,p=1$${'A'.repeat(22)}$${'A'.repeat(43)}`;
  let answered = 0;
  const flood = Array.from({ length: 200 }, () =>
    passwordMatches(stored, 'guess', 'flood').then(() => answered++),
  );
  await expect(passwordMatches(stored, 'guess', 'flood')).rejects.toThrow(TooManyRequests);
  await passwordMatches(stored, 'guess', 'elsewhere');
  expect(answered).toBeLessThanOrEqual(2);
  await Promise.all(flood);
});
