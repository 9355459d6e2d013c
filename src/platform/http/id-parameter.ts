import type { ExecutionContext, Type } from '@nestjs/common';
import { TextParameter } from './list-query.js';

/** What a URL may give by name in place of its id. */
export type IdKind = 'user' | 'group' | 'machine group';

const PATH_PARAMETERS: Record<string, IdKind> = {
  userId: 'user',
  groupId: 'group',
  machineGroupId: 'machine group',
};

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
  return { path: Object.entries(PATH_PARAMETERS), query: types.flatMap(declaredIn) };
}
