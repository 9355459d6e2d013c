import { Injectable } from '@nestjs/common';
import { TooManyRequests } from '../platform/errors/domain-errors.js';
import { Turns } from '../platform/queues/turns.js';

const MAX_UPLOADS = 4;

/** Bounds the memory that uploads take: a few may arrive at once, and one at a time is worked on. */
@Injectable()
export class UploadQueue {
  private admitted = 0;
  private readonly turns = new Turns<'upload'>();

  async run<T>(receive: () => Promise<Buffer>, work: (bytes: Buffer) => Promise<T>): Promise<T> {
    if (this.admitted >= MAX_UPLOADS)
      throw new TooManyRequests('Other imports are under way. Try again shortly.', 10);
    this.admitted++;
    try {
      const bytes = await receive();
      return await this.turns.run('upload', () => work(bytes));
    } finally {
      this.admitted--;
    }
  }
}
