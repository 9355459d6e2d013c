import { Controller, Get, Req, Res } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProduces, ApiQuery, ApiResponse } from '@nestjs/swagger';
import type { Response } from 'express';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { addressOf } from '../../platform/http/client-address.js';
import type { EncodedBody } from '../../platform/http/http-adapter.js';
import { InvalidParameter, QueryParameters } from '../../platform/http/query-parameters.js';
import { AcceptsLimitedTokens, type ScimRequest } from '../../scim-tokens/scim-token.guard.js';
import { TokenActivity } from '../../scim-tokens/token-activity.js';
import type { GroupNames } from '../consumers/consumer.js';
import { snapshotBody } from './snapshot-response.js';
import { Snapshots } from './snapshots.js';
import { readTokenPlan } from './token-snapshot.js';

const MAX_LIST_LENGTH = 20_000;

/** Reads `groups` and `sudoGroups`. Any other parameter is refused, so a misspelt `groups` cannot admit everyone. */
function parseGroupNames(url: string): GroupNames {
  const names = ['groups', 'sudoGroups'] as const;
  const parameters = new QueryParameters(url, { names, unknown: 'refuse' });
  const tooLong = names.find((name) => (parameters.text(name) ?? '').length > MAX_LIST_LENGTH);
  if (tooLong) throw new InvalidParameter(tooLong, `must be at most ${MAX_LIST_LENGTH} characters long`);
  return { groups: parameters.groupNames('groups'), sudoGroups: parameters.groupNames('sudoGroups') };
}

@Controller(`${ORGANIZATION_ROUTE}/posix-snapshot`)
@Access('scim-token')
@AcceptsLimitedTokens()
export class SnapshotController {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly activity: TokenActivity,
  ) {}

  @Get()
  @ApiOperation({ summary: 'Get the users, groups and SSH keys as one snapshot' })
  @ApiQuery({
    name: 'groups',
    required: false,
    type: String,
    description: 'Only the members of these groups, separated by commas',
  })
  @ApiQuery({
    name: 'sudoGroups',
    required: false,
    type: String,
    description: 'Groups to mark as those that may use sudo',
  })
  @ApiProduces('text/plain')
  @ApiOkResponse({ type: String, description: "The active members' accounts, groups and keys at one moment" })
  @ApiResponse({
    status: 226,
    description: 'A patch to the snapshot that If-None-Match names, if A-IM asks for one',
  })
  @ApiResponse({ status: 304, description: 'If-None-Match names its ETag' })
  async get(
    @Req() request: ScimRequest,
    @Res({ passthrough: true }) response: Response,
  ): Promise<EncodedBody> {
    const { grant } = request;
    const { groups, sudoGroups } = parseGroupNames(request.url);
    const name = JSON.stringify([grant.groupIds, groups, sudoGroups]);
    const snapshot = await this.snapshots.get(grant.tenant, name, grant.version, (reader) =>
      readTokenPlan(grant, { groups, sudoGroups }, reader),
    );
    const { users, version } = snapshot;
    const address = addressOf(request);
    if (request.method === 'GET') {
      response.once('finish', () =>
        this.activity.synced(grant, { users, address, groups, sudoGroups, version }),
      );
    }
    return snapshotBody(snapshot, response);
  }
}
