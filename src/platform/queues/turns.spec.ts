import { setImmediate } from 'node:timers/promises';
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
  const turns = new Turns<string>();
  const done: string[] = [];
  const within = (work: () => Promise<unknown>) => turns.runWithin('a', 1, () => new Error('late'), work);
  await expect(within(() => within(async () => done.push('nested')))).rejects.toThrow('late');
  await turns.run('a', async () => done.push('next'));
  expect(done).toEqual(['next']);
});
