import { createHmac, timingSafeEqual } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Secrets } from '../../platform/database/secrets.js';
import { BadQuery } from '../scim-error.js';
import type { Mark } from '../reading/position.js';

/** A cursor is good for at least this long, and less than twice as long. */
export const CURSOR_TIMEOUT_SECONDS = 3600;

export interface Cursor {
  after: Mark;
  count: number;
  /** The first page's, for a list too long to count again. */
  total?: number;
}

/** Coarse, so that an unchanged page keeps its `nextCursor` and with it its ETag. */
function currentPeriod(): number {
  return Math.floor(Date.now() / 1000 / CURSOR_TIMEOUT_SECONDS);
}

/** Cursors hold their own state and are signed for one query, so any instance can take them up. */
@Injectable()
export class Cursors implements OnModuleInit {
  private secret!: string;

  constructor(private readonly secrets: Secrets) {}

  async onModuleInit(): Promise<void> {
    this.secret = await this.secrets.get('cursor');
  }

  write(walkKey: string, cursor: Cursor): string {
    return this.signed(walkKey, Buffer.from(JSON.stringify([cursor, currentPeriod()])).toString('base64url'));
  }

  read(walkKey: string, text: string): Cursor {
    const payload = text.split('.', 1)[0]!;
    const given = Buffer.from(text);
    const genuine = Buffer.from(this.signed(walkKey, payload));
    if (given.length !== genuine.length || !timingSafeEqual(given, genuine)) {
      throw new BadQuery(
        'invalidCursor',
        'The cursor was altered, or comes from another query or organization.',
      );
    }
    const [cursor, period] = JSON.parse(Buffer.from(payload, 'base64url').toString()) as [Cursor, number];
    if (currentPeriod() > period + 1)
      throw new BadQuery('expiredCursor', 'The cursor has expired. Begin again.');
    return cursor;
  }

  private signed(walkKey: string, payload: string): string {
    return `${payload}.${createHmac('sha256', this.secret).update(`${walkKey} ${payload}`).digest('base64url')}`;
  }
}
