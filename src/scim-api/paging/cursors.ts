import { createHmac, timingSafeEqual } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Secrets } from '../../platform/database/secrets.js';
import { ScimQueryError } from '../scim-error.js';
import type { LastServed } from '../reading/page-request.js';

/** A cursor is valid for at least this long, and for less than twice as long. */
export const CURSOR_TIMEOUT_SECONDS = 3600;

export interface Cursor {
  after: LastServed;
  count: number;
  /** The total from the first page. Present only if the list is too long to count again for each page. */
  total?: number;
}

/** Cursors carry only the hour, so that an unchanged page keeps its `nextCursor`, and therefore its ETag. */
function currentPeriod(): number {
  return Math.floor(Date.now() / 1000 / CURSOR_TIMEOUT_SECONDS);
}

/** A cursor holds its own state and is signed for one query, so any instance can continue the walk. */
@Injectable()
export class Cursors implements OnModuleInit {
  private secret!: string;

  constructor(private readonly secrets: Secrets) {}

  async onModuleInit(): Promise<void> {
    this.secret = await this.secrets.get('cursor');
  }

  encode(walkKey: string, cursor: Cursor): string {
    return this.signed(walkKey, Buffer.from(JSON.stringify([cursor, currentPeriod()])).toString('base64url'));
  }

  decode(walkKey: string, text: string): Cursor {
    const payload = text.split('.', 1)[0]!;
    const given = Buffer.from(text);
    const genuine = Buffer.from(this.signed(walkKey, payload));
    if (given.length !== genuine.length || !timingSafeEqual(given, genuine)) {
      throw new ScimQueryError(
        'invalidCursor',
        'The cursor was altered, or comes from another query or organization.',
      );
    }
    const [cursor, period] = JSON.parse(Buffer.from(payload, 'base64url').toString()) as [Cursor, number];
    if (currentPeriod() > period + 1)
      throw new ScimQueryError(
        'expiredCursor',
        'The cursor has expired. Start again from the first page, with an empty cursor.',
      );
    return cursor;
  }

  private signed(walkKey: string, payload: string): string {
    return `${payload}.${createHmac('sha256', this.secret).update(`${walkKey} ${payload}`).digest('base64url')}`;
  }
}
