import { Injectable } from '@nestjs/common';
import { Settings } from '../../platform/config/settings.js';
import { ReadPool } from '../../platform/database/read-pool.js';
import { NotFound } from '../../platform/errors/domain-errors.js';
import { originOf } from '../../platform/http/origin.js';
import { scimEndpoint } from '../../organizations/scim-endpoint.js';
import type { ScimRequest } from '../../scim-tokens/scim-token.guard.js';
import { isUuid } from '../../platform/text/uuid.js';
import { etagOf, VERSION_SQL } from '../attributes/common-attributes.js';
import { encodingFor } from '../http/encoding.js';
import type { ResourcePage, ScimDocument } from '../http/scim-document.js';
import { Pager } from '../paging/pager.js';
import { Parameters } from '../query/parameters.js';
import { ListQuery, ResourceQuery } from '../query/resource-query.js';
import type { Scope } from '../query/scope.js';
import { readJson } from '../reading/read-json.js';

type ScopeOf = (parameters: Parameters, id?: string) => Scope;

export function endpointOf(request: ScimRequest, settings: Settings): string {
  return scimEndpoint(request.grant.tenant, originOf(request, settings));
}

/** The two reads that users and groups share. */
@Injectable()
export class Resources {
  constructor(
    private readonly pager: Pager,
    private readonly pool: ReadPool,
    private readonly settings: Settings,
  ) {}

  list(request: ScimRequest, scopeOf: ScopeOf): Promise<ResourcePage> {
    const parameters = new Parameters(request.url);
    const query = new ListQuery(
      request.grant.tenant,
      endpointOf(request, this.settings),
      scopeOf(parameters),
      parameters,
    );
    return this.pager.page(request, query, parameters);
  }

  async one(request: ScimRequest, scopeOf: ScopeOf, id: string): Promise<ScimDocument> {
    const notFound = (): NotFound => new NotFound('There is no resource with this id.');
    if (!isUuid(id)) throw notFound();
    const parameters = new Parameters(request.url);
    const query = new ResourceQuery(
      request.grant.tenant,
      endpointOf(request, this.settings),
      scopeOf(parameters, id),
      parameters,
    );
    const { prelude, sql } = query.begin('few');
    const statement = `${prelude} SELECT seq, ${VERSION_SQL} AS version
      FROM resources r WHERE id = ${sql.add(id, 'uuid')}`;
    return this.pool.snapshot(async (reader) => {
      const [found] = await reader.query<{ seq: number; version: number }>(statement, sql.values);
      if (!found) throw notFound();
      const write = await readJson(query, [found.seq], reader);
      return { parts: write([found.seq], encodingFor(request).encode), etag: etagOf(found.version) };
    });
  }
}
