import { setImmediate } from 'node:timers/promises';
import { TooManyRequests } from '../errors/domain-errors.js';
import { KeyedQueue } from './keyed-queue.js';

test('work under one key runs in order, past a failure, while another key goes ahead', async () => {
  const queue = new KeyedQueue<string>();
  const done: string[] = [];
  let fail!: (error: Error) => void;
  const first = queue.run('a', () => new Promise((_, reject) => (fail = reject)));
  const rest = ['second', 'third'].map((name) => queue.run('a', async () => done.push(name)));
  await queue.run('b', async () => done.push('other'));
  await setImmediate();
  expect([done, queue.length('a'), queue.length('b')]).toEqual([['other'], 3, 0]);

  fail(new Error('broken'));
  await expect(first).rejects.toThrow('broken');
  await Promise.all(rest);
  expect([done, queue.length('a')]).toEqual([['other', 'second', 'third'], 0]);
});

test('work that waits for its own turn fails, is not done later, and frees the line', async () => {
  const queue = new KeyedQueue<string>({ waitMs: 1, refusal: () => new Error('late') });
  const done: string[] = [];
  await expect(queue.run('a', () => queue.run('a', async () => done.push('nested')))).rejects.toThrow('late');
  await queue.run('a', async () => done.push('next'));
  expect(done).toEqual(['next']);
});

test('a few run, a few wait, and the rest are refused at once; leaving twice frees one place', async () => {
  const queue = new KeyedQueue<string>({ running: 2, waiting: 2 });
  const [leave] = await Promise.all([queue.acquire('a'), queue.acquire('a')]);
  const started: number[] = [];
  for (const place of [3, 4]) void queue.acquire('a').then(() => started.push(place));
  await expect(queue.acquire('a')).rejects.toThrow(TooManyRequests);
  await queue.acquire('b');
  expect(started).toEqual([]);

  leave();
  leave();
  await setImmediate();
  expect([started, queue.length('a')]).toEqual([[3], 3]);
});
