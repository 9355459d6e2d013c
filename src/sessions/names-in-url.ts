import type { ExecutionContext } from '@nestjs/common';
import type { Request } from 'express';
import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { AmbiguousName, type NameLookups } from '../platform/access/name-lookup.js';
import { type IdKind, idParametersOf } from '../platform/http/id-parameter.js';

/**
 * Replaces the names of users, groups and machine groups in a request's URL with their ids, so that rights checks and
 * routes only deal with ids. An unknown name is left as it is, and so gets the same answer as a malformed id.
 */
export async function replaceNamesInUrl(
  context: ExecutionContext,
  { tenant, isAdmin }: { tenant: Tenant; isAdmin: boolean },
  lookups: NameLookups,
  manager: EntityManager,
): Promise<void> {
  async function replaceIn(values: Record<string, unknown>, parameters: [string, IdKind][]): Promise<void> {
    for (const [parameter, kind] of parameters) {
      const text = values[parameter];
      if (typeof text !== 'string') continue;
      const candidates = await lookups[kind](tenant, text, manager);
      if (candidates.length === 1) values[parameter] = candidates[0]!.id;
      // To anyone else an ambiguous name is an unknown one, since they may not learn who else exists.
      else if (candidates.length > 1 && isAdmin) throw new AmbiguousName(kind, text, candidates);
    }
  }

  const request = context.switchToHttp().getRequest<Request>();
  const { path, query } = idParametersOf(context);
  await replaceIn(request.params, path);
  // No rights check covers a filter, so its answer would tell a member whether the name exists.
  if (!isAdmin || query.length === 0) return;
  // Express parses the query anew each time it is read, so the changed one has to be stored.
  Object.defineProperty(request, 'query', { value: request.query, configurable: true });
  await replaceIn(request.query, query);
}
