import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Database } from './database.js';
import { Secret } from './secret.entity.js';

/** Signing keys. Each is created on first use and kept in the database, so that all instances share it. */
@Injectable()
export class Secrets {
  constructor(private readonly database: Database) {}

  async get(name: string): Promise<string> {
    const { manager } = this.database;
    const value = randomBytes(32).toString('base64url');
    await manager.createQueryBuilder().insert().into(Secret).values({ name, value }).orIgnore().execute();
    return (await manager.findOneByOrFail(Secret, { name })).value;
  }
}
