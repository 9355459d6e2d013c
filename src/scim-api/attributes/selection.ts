import { GROUP_EXTENSION, USER_EXTENSION } from '../../organizations/scim-endpoint.js';
import type { Attribute, ResourceType } from './attribute.js';
import { resolvePath } from './attribute-path.js';

/** The attributes that an answer holds. Only leaves are listed: attributes that have no sub-attributes. */
export type Selection = ReadonlySet<Attribute>;

const EXTENSIONS = [USER_EXTENSION.toLowerCase(), GROUP_EXTENSION.toLowerCase()];

function leaves(attributes: Attribute[]): Attribute[] {
  return attributes.flatMap((attribute) => attribute.subAttributes ?? [attribute]);
}

/** Applies `attributes` and `excludedAttributes` (RFC 7644 §3.9). Unknown names select nothing. */
export function select(type: ResourceType, attributes: string[], excluded: string[]): Selection {
  const asked = attributes.map((name) => name.toLowerCase());
  const extended = asked.some((name) => EXTENSIONS.some((urn) => name === urn || name.startsWith(`${urn}:`)));

  /**
   * The leaves that selecting these attributes includes. `members.sunkPosixUsername` is among them only if the
   * request also asks for an extension.
   */
  function defaultLeaves(parents: Attribute[]): Attribute[] {
    return leaves(parents).filter(({ returned }) => extended || returned !== 'request');
  }

  function expand(name: string): Attribute[] {
    if (name === type.schema.urn.toLowerCase()) return defaultLeaves(type.schema.attributes);
    if (name === type.extension.urn.toLowerCase()) return leaves(type.extension.attributes);
    const path = resolvePath(type, name);
    if (!path) return [];
    return path.sub || !path.attribute.subAttributes
      ? [path.sub ?? path.attribute]
      : defaultLeaves([path.attribute]);
  }

  // Clusters ask only for the extension, but need `name` and `members` too. So a list of nothing but extension URNs
  // adds to the default attributes.
  const addsToDefault = asked.every((name) => EXTENSIONS.includes(name));
  const selection = new Set([
    ...(addsToDefault ? defaultLeaves(type.schema.attributes) : []),
    ...asked.flatMap(expand),
  ]);
  for (const name of excluded) {
    const path = resolvePath(type, name);
    const removed = path ? leaves([path.sub ?? path.attribute]) : expand(name.toLowerCase());
    for (const leaf of removed) selection.delete(leaf);
  }
  for (const attribute of type.schema.attributes)
    if (attribute.returned === 'always') selection.add(attribute);
  return selection;
}
