import { jest } from '@jest/globals';
import { ProgressLine } from './progress-line.js';

/** What is written when a step reports at each of these times, in milliseconds. */
function shown(isTTY: boolean, times: number[]): string {
  jest.useFakeTimers({ now: 0 });
  let written = '';
  const line = new ProgressLine({ isTTY, write: (text: string | Uint8Array) => Boolean((written += text)) });
  for (const time of times) {
    jest.setSystemTime(time);
    line.show('Reading', time, 10_000);
  }
  line.clear();
  jest.useRealTimers();
  return written;
}

describe('ProgressLine', () => {
  it('shows nothing for a short run', () => {
    expect(shown(true, [100, 1900])).toBe('');
  });

  it('rewrites one line of a terminal, and takes it away at the end', () => {
    expect(shown(true, [2000, 2100, 3000])).toBe('Reading: 20%\r\x1b[KReading: 30%\r\x1b[K');
  });

  it('writes a plain line to a log every few seconds', () => {
    expect(shown(false, [2000, 3000, 8000])).toBe('Reading: 20%\nReading: 80%\n');
  });
});
