import { applyDecorators, SetMetadata, type Type } from '@nestjs/common';
import { ApiExtension, ApiSecurity } from '@nestjs/swagger';

export const ORGANIZATION_ROUTE = 'api/organizations/:organization';

export const ACCESS_RULE = Symbol('access rule');

/** Each rule, and the kind of credential that it asks for. */
export const CREDENTIALS = {
  public: undefined,
  'signed-in': 'session',
  /** An admin, or the user in the route's `:userId`. */
  'admin-or-self': 'session',
  /** An admin, or a manager of the group in the route's `:groupId`. The route must heed `Actor.asManager`. */
  'admin-or-manager': 'session',
  /** A platform admin, or an admin of the route's `:organization`. */
  admin: 'session',
  'platform-admin': 'session',
  'scim-token': 'scimToken',
  'enrolment-token': 'enrolmentToken',
  machine: 'machineCredential',
  'metrics-token': 'metricsToken',
} as const;

export type AccessRule = keyof typeof CREDENTIALS;
export type Credential = NonNullable<(typeof CREDENTIALS)[AccessRule]>;

/** Says who may call a route or controller. A route without it is refused to everyone. */
export function Access(rule: AccessRule): ClassDecorator & MethodDecorator {
  const credential = CREDENTIALS[rule];
  return (target: object, key: string | symbol = '', method?: PropertyDescriptor): void => {
    // OpenAPI adds a controller's security to a route's own, whereas a route's rule replaces the controller's.
    for (const route of method ? [method] : methodsWithoutRule(target as Type)) {
      if (credential) ApiSecurity(credential)(target, key, route);
    }
    Reflect.defineMetadata(ACCESS_RULE, rule, (method?.value as object | undefined) ?? target);
  };
}

export const COOKIE_ONLY = Symbol('cookie only');

/** Beside `@Access`, on a route or controller: an API key gets 403, whoever owns it. */
export function CookieOnly(): ClassDecorator & MethodDecorator {
  return applyDecorators(SetMetadata(COOKIE_ONLY, true), ApiExtension('x-cookie-only', true));
}

function methodsWithoutRule(controller: Type): PropertyDescriptor[] {
  return Object.values(Object.getOwnPropertyDescriptors(controller.prototype)).filter(
    ({ value }) =>
      typeof value === 'function' &&
      value !== controller &&
      !Reflect.hasMetadata(ACCESS_RULE, value as object),
  );
}

export function accessRuleOf(handler: object, controller: object): AccessRule | undefined {
  return (Reflect.getMetadata(ACCESS_RULE, handler) ?? Reflect.getMetadata(ACCESS_RULE, controller)) as
    AccessRule | undefined;
}
