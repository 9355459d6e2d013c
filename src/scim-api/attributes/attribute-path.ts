import type { Attribute, ResourceType } from './attribute.js';

export interface AttributePath {
  attribute: Attribute;
  sub?: Attribute;
}

export function findAttribute(attributes: Attribute[] | undefined, name: string): Attribute | undefined {
  const lower = name.toLowerCase();
  return attributes?.find((attribute) => attribute.name.toLowerCase() === lower);
}

/**
 * Resolves `[urn:]attribute[.sub]` in any letter case. The URN is optional, even for an attribute of the extension.
 */
export function resolvePath(type: ResourceType, text: string): AttributePath | undefined {
  const colon = text.lastIndexOf(':');
  const urn = text.slice(0, Math.max(colon, 0)).toLowerCase();
  const [name = '', subName, tooDeep] = text.slice(colon + 1).split('.');
  const schemas = [type.schema, type.extension].filter(
    (schema) => colon < 0 || schema.urn.toLowerCase() === urn,
  );
  const attribute = findAttribute(
    schemas.flatMap((schema) => schema.attributes),
    name,
  );
  if (!attribute || tooDeep !== undefined) return undefined;
  if (subName === undefined) return { attribute };
  const sub = findAttribute(attribute.subAttributes, subName);
  return sub && { attribute, sub };
}

/** The value that a path stands for in a comparison or a sort: `emails` means `emails.value`. */
export function leafOf({ attribute, sub }: AttributePath): Attribute | undefined {
  return sub ?? (attribute.subAttributes ? findAttribute(attribute.subAttributes, 'value') : attribute);
}
