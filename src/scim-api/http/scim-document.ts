import { createHash } from 'node:crypto';
import type { Fragment } from './fragment.js';

export const SCIM_CONTENT_TYPE = 'application/scim+json; charset=utf-8';

/** JSON as text or bytes, or JSON that is already in the request's content coding. */
export type Part = string | Buffer | Fragment;

/** The whole body of a successful answer. */
export interface ScimDocument {
  parts: Part[];
  etag: string;
}

/** One page of a list, before `ListResponseInterceptor` puts it in its envelope. */
export interface ResourcePage {
  totalResults: number;
  itemsPerPage: number;
  startIndex?: number;
  nextCursor?: string;
  /** Each run of parts holds one or more resources, with commas between them. */
  resources: Part[][];
  /** Differs whenever the resources do. */
  fingerprint: string;
}

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64url').slice(0, 27);
}

export function documentOf(value: object): ScimDocument {
  const json = JSON.stringify(value);
  return { parts: [json], etag: `W/"${digest(json)}"` };
}

export function pageOf(values: object[]): ResourcePage {
  const resources = values.map((value) => [JSON.stringify(value)]);
  const { length } = resources;
  return {
    totalResults: length,
    itemsPerPage: length,
    startIndex: 1,
    resources,
    fingerprint: resources.join(),
  };
}
