import { Injectable } from '@nestjs/common';
import { Settings } from '../../platform/config/settings.js';
import { NotFound } from '../../platform/errors/domain-errors.js';
import { originOf } from '../../platform/http/origin.js';
import { scimEndpoint } from '../../organizations/scim-endpoint.js';
import { DirectoryReader } from '../../scim-tokens/directory-reader.js';
import type { Visibility } from '../../scim-tokens/visibility.js';
import type { ScimRequest } from '../../scim-tokens/scim-token.guard.js';
import { isUuid } from '../../platform/text/uuid.js';
import { ETAG_SQL } from '../attributes/common-attributes.js';
import { encodingFor } from '../../platform/http/encoding.js';
import type { ResourcePage, ScimDocument } from '../http/scim-document.js';
import { Pager } from '../paging/pager.js';
import { parseScimParameters, type ScimParameters } from '../query/scim-parameters.js';
import { ListQuery, ResourceQuery } from '../query/resource-query.js';
import type { Scope } from '../query/scope.js';
import { readJson } from '../reading/read-json.js';

type ScopeFactory = (parameters: ScimParameters, visibility: Visibility, id?: string) => Scope;

export function endpointOf(request: ScimRequest, settings: Settings): string {
  return scimEndpoint(request.grant.tenant, originOf(request, settings));
}

/** Lists resources and reads one by id, for both users and groups. */
@Injectable()
export class ResourceReader {
  constructor(
    private readonly pager: Pager,
    private readonly directory: DirectoryReader,
    private readonly settings: Settings,
  ) {}

  list(request: ScimRequest, createScope: ScopeFactory): Promise<ResourcePage> {
    const { grant, url } = request;
    const parameters = parseScimParameters(url);
    const query = new ListQuery(
      grant,
      endpointOf(request, this.settings),
      createScope(parameters, grant),
      parameters,
    );
    return this.pager.page(request, query, parameters);
  }

  async one(request: ScimRequest, createScope: ScopeFactory, id: string): Promise<ScimDocument> {
    const notFound = (): NotFound => new NotFound('There is no resource with this id.');
    if (!isUuid(id)) throw notFound();
    const { grant, url } = request;
    const parameters = parseScimParameters(url);
    const endpoint = endpointOf(request, this.settings);
    const query = new ResourceQuery(grant, endpoint, createScope(parameters, grant, id), parameters);
    return this.directory.read(grant, async (reader) => {
      const groups = await query.readGroups(reader);
      const { withClause, sql } = query.begin(groups);
      const [found] = await reader.query<{ seq: number; etag: string }>(
        `${withClause} SELECT seq, ${ETAG_SQL} AS etag FROM resources r WHERE id = ${sql.add(id, 'uuid')}`,
        sql.values,
      );
      if (!found) throw notFound();
      const write = await readJson(query, [found.seq], groups, reader);
      const parts = write([found.seq], encodingFor(request).encode);
      return { parts, etag: found.etag, location: `${endpoint}${query.scope.type.path}/${id.toLowerCase()}` };
    });
  }
}
