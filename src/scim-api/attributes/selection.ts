import { GROUP_EXTENSION, USER_EXTENSION } from '../../organizations/scim-endpoint.js';
import type { Attribute, ResourceType } from './attribute.js';
import { resolvePath } from './attribute-path.js';

/** The leaves (attributes without sub-attributes) that an answer holds. */
export type Selection = ReadonlySet<Attribute>;

const EXTENSIONS = [USER_EXTENSION.toLowerCase(), GROUP_EXTENSION.toLowerCase()];

function leaves(attributes: Attribute[]): Attribute[] {
  return attributes.flatMap((attribute) => attribute.subAttributes ?? [attribute]);
}

/** Applies `attributes` and `excludedAttributes` (RFC 7644 §3.9). Unknown names select nothing. */
export function select(type: ResourceType, attributes: string[], excluded: string[]): Selection {
  const asked = attributes.map((name) => name.toLowerCase());
  const extended = asked.some((name) => EXTENSIONS.some((urn) => name === urn || name.startsWith(`${urn}:`)));

  /** A core attribute that is returned on request comes with its parent once an extension is asked for. */
  function within(parents: Attribute[]): Attribute[] {
    return leaves(parents).filter(({ returned }) => extended || returned !== 'request');
  }

  function expand(name: string): Attribute[] {
    if (name === type.schema.urn.toLowerCase()) return within(type.schema.attributes);
    if (name === type.extension.urn.toLowerCase()) return leaves(type.extension.attributes);
    const path = resolvePath(type, name);
    if (!path) return [];
    return path.sub || !path.attribute.subAttributes
      ? [path.sub ?? path.attribute]
      : within([path.attribute]);
  }

  // Clusters name only the extension, and still need `name` and `members` beside it.
  const addsToDefault = asked.every((name) => EXTENSIONS.includes(name));
  const selection = new Set([
    ...(addsToDefault ? within(type.schema.attributes) : []),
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
