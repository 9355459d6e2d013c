import { randomBytes } from 'node:crypto';

/** An authorized_keys line whose binary form is the type followed by these fields. */
export function keyLine(type: string, ...fields: (string | Uint8Array)[]) {
  const parts = [type, ...fields].flatMap((field) => {
    const bytes = Buffer.from(field);
    const length = Buffer.alloc(4);
    length.writeUInt32BE(bytes.length);
    return [length, bytes];
  });
  return `${type} ${Buffer.concat(parts).toString('base64')}`;
}

export function ed25519Key(comment = '', bytes: Uint8Array = randomBytes(32)) {
  return `${keyLine('ssh-ed25519', bytes)} ${comment}`.trim();
}
