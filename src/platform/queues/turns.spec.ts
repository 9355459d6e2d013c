import { setImmediate } from 'node:timers/promises';
import { TooManyRequests } from '../errors/domain-errors.js';
import { Turns } from './turns.js';

test('work under one key runs in order, past a failure, while another key goes ahead', async () => {
  const turns = new Turns<string>();
  const done: string[] = [];
  let fail!: (error: Error) => void;
  const first = turns.run('a', () => new Promise((_, reject) => (fail = reject)));
  const rest = ['second', 'third'].map((name) => turns.run('a', async () => done.push(name)));
  await turns.run('b', async () => done.push('other'));
  await setImmediate();
  expect([done, turns.length('a'), turns.length('b')]).toEqual([['other'], 3, 0]);

  fail(new Error('broken'));
  await expect(first).rejects.toThrow('broken');
  await Promise.all(rest);
  expect([done, turns.length('a')]).toEqual([['other', 'second', 'third'], 0]);
});

test('work that waits for its own turn fails, is not done later, and frees the line', async () => {
  const turns = new Turns<string>({ waitMs: 1, refusal: () => new Error('late') });
  const done: string[] = [];
  await expect(turns.run('a', () => turns.run('a', async () => done.push('nested')))).rejects.toThrow('late');
  await turns.run('a', async () => done.push('next'));
  expect(done).toEqual(['next']);
});

test('a few run, a few wait, and the rest are refused at once; leaving twice frees one place', async () => {
  const turns = new Turns<string>({ running: 2, waiting: 2 });
  const [leave] = await Promise.all([turns.take('a'), turns.take('a')]);
  const started: number[] = [];
  for (const place of [3, 4]) void turns.take('a').then(() => started.push(place));
  await expect(turns.take('a')).rejects.toThrow(TooManyRequests);
  await turns.take('b');
  expect(started).toEqual([]);

  leave();
  leave();
  await setImmediate();
  expect([started, turns.length('a')]).toEqual([[3], 3]);
});
