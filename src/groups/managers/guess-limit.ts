import { Injectable } from '@nestjs/common';
import { WindowLimit } from '../../platform/http/rate-limit.js';

const HOUR_MS = 3_600_000;
const MAX_MISSES = 200;
const REFUSAL = `More than ${MAX_MISSES} of the names and addresses that you gave within an hour match no existing user. Try again later, or ask an admin.`;

/** Counts the names and newcomers' addresses from each manager that matched nobody, so that guessing cannot list the directory. */
@Injectable()
export class GuessLimit extends WindowLimit {
  constructor() {
    super(MAX_MISSES, HOUR_MS, REFUSAL);
  }
}
