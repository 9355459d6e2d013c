import { Injectable } from '@nestjs/common';
import { TooManyRequests } from '../errors/domain-errors.js';

const MAX_UPLOADS = 4;

/** Bounds the memory that uploads take: a few may arrive at once, and one at a time is worked on. */
@Injectable()
export class UploadQueue {
  private admitted = 0;
  private lastTurn: Promise<unknown> = Promise.resolve();

  async run<T>(receive: () => Promise<Buffer>, work: (bytes: Buffer) => Promise<T>): Promise<T> {
    if (this.admitted >= MAX_UPLOADS)
      throw new TooManyRequests('Other imports are under way. Try again shortly.', 10);
    this.admitted++;
    try {
      const bytes = await receive();
      const turn = this.lastTurn.then(() => work(bytes));
      this.lastTurn = Promise.allSettled([turn]).then(() => undefined);
      return await turn;
    } finally {
      this.admitted--;
    }
  }
}
