import { squeeze } from './vocabulary.js';

const UUID = /^\{?[\da-f]{8}(-?[\da-f]{4}){6}\}?$/i;

/** A UUID, or an id as Okta, Google or JumpCloud makes them: no row number, which another file would reuse. */
export function looksLikeSourceId(text: string): boolean {
  return UUID.test(text) || /^(00u\w{17}|\d{21}|[\da-f]{24})$/.test(text);
}

/** `kind:value`, the same however a tool spells it. Only ids of one kind can contradict each other. */
export function sourceIdOf(title: string, text: string): string | undefined {
  // What FreeIPA is given in place of an id.
  if (text === 'autogenerate') return undefined;
  const kind = squeeze(title).replace(/^(object|user)id$/, 'id');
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
