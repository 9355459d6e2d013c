import { setImmediate } from 'node:timers/promises';
import { withReadAhead } from './batches.js';

describe('withReadAhead', () => {
  let events: string[];
  beforeEach(() => void (events = []));

  async function read(batch: number) {
    events.push(`begin ${batch}`);
    for (let turn = 0; turn < 3; turn++) await setImmediate();
    events.push(`end ${batch}`);
    if (batch < 0) throw new Error('unreadable');
    return batch * 10;
  }

  async function use(batches: number[], last?: number) {
    for await (const [batch, found] of withReadAhead(batches, read)) {
      events.push(`use ${batch}: ${found}`);
      if (batch === last) break;
    }
  }

  it('reads one batch at a time, while the one before is used', async () => {
    await use([1, 2, 3]);
    expect(events.join(', ')).toBe(
      'begin 1, end 1, begin 2, use 1: 10, end 2, begin 3, use 2: 20, end 3, use 3: 30',
    );
  });

  it('leaves no read running when its caller stops early', async () => {
    await use([1, -2, 3], 1);
    expect(events.join(', ')).toBe('begin 1, end 1, begin -2, use 1: 10, end -2');
  });

  it('fails if a read does', () => expect(use([1, -2])).rejects.toThrow('unreadable'));
});
