import { RandomEvictionCache } from './random-eviction-cache.js';

const keys = Array.from({ length: 1000 }, (_, n) => String(n));

test('a walk a little larger than the cache still finds much of itself, and the cache keeps to its size', () => {
  const cache = new RandomEvictionCache<string>({ maxSize: 9000, sizeCalculation: () => 10 });
  const walk = () => keys.filter((key) => cache.get(key) === key || cache.add(key, key)).length;
  expect(walk()).toBe(0);
  expect(walk()).toBeGreaterThan(600);
  expect(keys.filter((key) => cache.get(key))).toHaveLength(900);
});

test('what cannot fit displaces nothing', () => {
  const cache = new RandomEvictionCache<string>({ maxSize: 4, sizeCalculation: (text) => text.length });
  cache.add('small', 'ab');
  cache.add('large', 'abcde');
  expect([cache.get('small'), cache.get('large')]).toEqual(['ab', undefined]);
});
