import { jest } from '@jest/globals';
import { Logger } from '@nestjs/common';
import { PeriodicJob } from './periodic-job.js';

class FailingJob extends PeriodicJob {
  protected readonly intervalMs = 1000;
  protected readonly warning = 'Nothing was done';
  runs = 0;

  run() {
    return Promise.reject(new Error(`run ${++this.runs}`));
  }
}

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers().restoreAllMocks());

test.each([
  ['start', 3],
  ['schedule', 2],
] as const)('after %s, a job warns of each failure and goes on until it is stopped', async (begin, runs) => {
  const warn = jest.spyOn(Logger.prototype, 'warn').mockImplementation(() => undefined);
  const job = new FailingJob();
  await job[begin]();
  await jest.advanceTimersByTimeAsync(2000);
  job.onModuleDestroy();
  await jest.advanceTimersByTimeAsync(2000);
  expect(warn).toHaveBeenCalledTimes(runs);
  expect(warn).toHaveBeenLastCalledWith(`Nothing was done: Error: run ${runs}`);
});
