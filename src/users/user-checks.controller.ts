import { Body, Controller, Get, HttpCode, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { Field } from '../platform/http/field.decorator.js';
import { IdParameter } from '../platform/http/id-parameter.js';
import { TextParameter } from '../platform/http/list-query.js';
import { isUuid } from '../platform/text/uuid.js';
import { MAX_PATH_LENGTH } from '../posix/posix-rules.js';
import { posixWarnings } from '../posix/posix-warnings.js';
import { matchRows } from './match-rows.js';
import { MatchBody, MatchResult } from './match.dto.js';

class PosixWarningsQuery {
  @IdParameter('user', 'The stored user who would get these values') user?: string;
  @TextParameter('The UID') uid?: string;
  @TextParameter('The primary GID') gid?: string;
  @TextParameter('The home directory', MAX_PATH_LENGTH) home?: string;
}

class PosixWarningsView {
  @Field('strings') warnings!: string[];
}

function parseId(field: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (!/^\d{1,10}$/.test(text)) throw new InvalidInput(field, 'must be a whole number');
  return Number(text);
}

/** Questions that a form asks before it saves. These routes change nothing. */
@Controller(ORGANIZATION_ROUTE)
@Access('admin')
export class UserChecksController {
  constructor(private readonly database: Database) {}

  /** A POST, because a long list does not fit in a URL. */
  @Post('users/match')
  @ApiOperation({ summary: 'Find the users that pasted rows refer to' })
  @HttpCode(200)
  @ApiOkResponse({ type: MatchResult })
  match(@CurrentTenant() tenant: Tenant, @Body() body: MatchBody): Promise<MatchResult> {
    return matchRows(tenant, body, this.database.manager);
  }

  @Get('posix-warnings')
  @ApiOperation({ summary: 'Get the warnings for a UID, a GID or a home directory' })
  @ApiOkResponse({ type: PosixWarningsView })
  async warnings(
    @CurrentTenant() tenant: Tenant,
    @Query() { user, uid, gid, home }: PosixWarningsQuery,
  ): Promise<PosixWarningsView> {
    if (user !== undefined && !isUuid(user)) throw new InvalidInput('user', "must be a user's id or name");
    const values = { id: user, uid: parseId('uid', uid), gid: parseId('gid', gid), home };
    return { warnings: await posixWarnings(tenant, values, this.database.manager) };
  }
}
