import { Controller, Get, Query, Req, Res } from '@nestjs/common';
import { ApiOkResponse, ApiProduces, ApiResponse } from '@nestjs/swagger';
import type { Response } from 'express';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { addressOf } from '../../platform/http/client-address.js';
import { encodingFor } from '../../platform/http/encoding.js';
import { isListed } from '../../platform/http/etags.js';
import { EncodedBody } from '../../platform/http/http-adapter.js';
import { TextParameter } from '../../platform/http/list-query.js';
import { KeepsToLimit, type ScimRequest } from '../../scim-tokens/scim-token.guard.js';
import { TokenActivity } from '../../scim-tokens/token-activity.js';
import { type Snapshot, Snapshots } from './snapshots.js';

const MAX_LIST_LENGTH = 20_000;

/** Any other parameter is refused, so a misspelt `groups` cannot admit everyone. */
class SnapshotQuery {
  @TextParameter('Only the members of these groups, between commas', MAX_LIST_LENGTH) groups?: string;
  @TextParameter('Groups to mark as those that may use sudo', MAX_LIST_LENGTH) sudoGroups?: string;
}

function names(query: SnapshotQuery, field: keyof SnapshotQuery): string[] | undefined {
  const list = query[field]?.split(',').flatMap((name) => name.trim() || []);
  if (list?.length === 0) throw new InvalidInput(field, 'must name at least one group');
  return list;
}

@Controller(`${ORGANIZATION_ROUTE}/posix-snapshot`)
@Access('scim-token')
@KeepsToLimit()
export class SnapshotController {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly activity: TokenActivity,
  ) {}

  @Get()
  @ApiProduces('text/plain')
  @ApiOkResponse({ type: String, description: "The active members' accounts, groups and keys at one moment" })
  @ApiResponse({ status: 304, description: 'If-None-Match names its ETag' })
  async get(
    @Query() query: SnapshotQuery,
    @Req() request: ScimRequest,
    @Res({ passthrough: true }) response: Response,
  ): Promise<EncodedBody> {
    const { grant } = request;
    const groups = names(query, 'groups');
    const sudoGroups = names(query, 'sudoGroups');
    const snapshot = await this.snapshots.get(grant, { groups, sudoGroups });
    const { users, version } = snapshot;
    const address = addressOf(request);
    if (request.method === 'GET') {
      response.once('finish', () =>
        this.activity.synced(grant, { users, address, groups, sudoGroups, version }),
      );
    }
    return bodyOf(snapshot, response);
  }
}

function bodyOf({ fragments, checksum }: Snapshot, response: Response): EncodedBody {
  const etag = `W/"${checksum}"`;
  response.set({ ETag: etag, 'Cache-Control': 'private, no-cache', Vary: 'Accept-Encoding' });
  if (isListed(etag, response.req.headers['if-none-match'])) {
    response.status(304);
    return new EncodedBody([]);
  }
  const encoding = encodingFor(response.req);
  response.type('text');
  if (encoding.name !== 'identity') response.setHeader('Content-Encoding', encoding.name);
  return new EncodedBody(encoding.join(fragments));
}
