import express, { type Request, type Response } from 'express';
import { InvalidInput, TooLarge } from '../platform/errors/domain-errors.js';

const MAX_KIB = 256;
const parse = express.text({ limit: MAX_KIB * 1024, inflate: false });

/** The values that a body of `key:value` lines gives each key. A shell script writes these more safely than JSON. */
export type Lines = (key: string) => string[];

/** The body is read only now, after the guard has checked the credential. */
export async function readLines(request: Request, response: Response): Promise<Lines> {
  const error = await new Promise<unknown>((resolve) => parse(request, response, resolve));
  if ((error as { status?: number } | undefined)?.status === 413)
    throw new TooLarge(`The body is larger than ${MAX_KIB} KiB.`);
  const text: unknown = request.body;
  if (error || typeof text !== 'string')
    throw new InvalidInput('body', 'must be lines of key:value, sent with Content-Type: text/plain');
  const lines = text.split('\n');
  return (key) =>
    lines.filter((line) => line.startsWith(`${key}:`)).map((line) => line.slice(key.length + 1));
}

export function writeLines(values: Record<string, string>): string {
  return Object.entries(values)
    .map(([key, value]) => `${key}:${value}\n`)
    .join('');
}
