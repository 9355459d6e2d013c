import { normalizeTitle } from './vocabulary.js';

const UUID = /^\{?[\da-f]{8}(-?[\da-f]{4}){6}\}?$/i;
/** Many tools call their column `id`, so only the shape of a value tells which tool made it. */
const SHAPES = Object.entries({
  uuid: UUID,
  okta: /^00u\w{17}$/,
  google: /^\d{21}$/,
  jumpcloud: /^[\da-f]{24}$/,
});

function shapeOf(text: string): string | undefined {
  return SHAPES.find(([, shape]) => shape.test(text))?.[0];
}

/** A plain row number does not count, since another file would reuse it for somebody else. */
export function looksLikeSourceId(text: string): boolean {
  return shapeOf(text) !== undefined;
}

/** `kind:value`, the same however a tool spells it. Only ids of one kind can contradict each other. */
export function sourceIdOf(title: string, text: string): string | undefined {
  // In LDIF written for FreeIPA, this asks the server to make an id.
  if (text === 'autogenerate') return undefined;
  const name = normalizeTitle(title);
  const kind = /^(object|user)?id$/.test(name) ? (shapeOf(text) ?? 'id') : name;
  return `${kind}:${UUID.test(text) ? text.replace(/[{}-]/g, '').toLowerCase() : text}`;
}

export function kindOfSourceId(id: string): string {
  return id.slice(0, id.indexOf(':'));
}

/** Windows stores a GUID's first three parts with their lowest byte first. */
export function guidText(bytes: Buffer): string {
  const parts = [bytes.subarray(0, 4), bytes.subarray(4, 6), bytes.subarray(6, 8)];
  return Buffer.concat([...parts.map((part) => part.toReversed()), bytes.subarray(8)]).toString('hex');
}

/** A security identifier as `S-1-5-21-…`. */
export function sidText(bytes: Buffer): string {
  const parts = [bytes[0], bytes[7]];
  for (let at = 8; at + 4 <= bytes.length; at += 4) parts.push(bytes.readUInt32LE(at));
  return `S-${parts.join('-')}`;
}
