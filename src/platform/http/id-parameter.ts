import type { ExecutionContext, Type } from '@nestjs/common';
import type { Request } from 'express';
import { TextParameter } from './list-query.js';

/** What a URL may give by name in place of its id. */
export type IdKind = 'user' | 'group' | 'machine group';

/** The segment before each parameter counts too, because an add-on's `:groupId` may mean something of its own. */
const PATH_PARAMETERS: [parameter: string, kind: IdKind, route: RegExp][] = [
  ['userId', 'user', /:organization\/(users|groups\/:groupId\/(members|managers))\/:userId/],
  ['groupId', 'group', /:organization\/groups\/:groupId/],
  ['machineGroupId', 'machine group', /:organization\/machine-groups\/:machineGroupId/],
];

const ID_PARAMETERS = Symbol('id parameters');

function declaredIn(query: Type | undefined): [string, IdKind][] {
  return ((query && Reflect.getMetadata(ID_PARAMETERS, query)) ?? []) as [string, IdKind][];
}

/** An optional query parameter that holds an id. An admin may send a name, which is replaced before the route runs. */
export function IdParameter(kind: IdKind, description: string): PropertyDecorator {
  return (target, property) => {
    const query = target.constructor as Type;
    Reflect.defineMetadata(ID_PARAMETERS, [...declaredIn(query), [property, kind]], query);
    TextParameter(`${description}, by id or name`)(target, property);
  };
}

/** The parameters that can hold an id or a name on the route that is being called. */
export function idParametersOf(context: ExecutionContext): Record<'path' | 'query', [string, IdKind][]> {
  const controller = context.getClass().prototype as object;
  const types = (Reflect.getMetadata('design:paramtypes', controller, context.getHandler().name) ??
    []) as Type[];
  const route = context.switchToHttp().getRequest<Request>().route as { path: string };
  const onRoute = PATH_PARAMETERS.filter(([, , pattern]) => pattern.test(route.path));
  return { path: onRoute.map(([parameter, kind]) => [parameter, kind]), query: types.flatMap(declaredIn) };
}
