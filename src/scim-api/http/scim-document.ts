import { hash } from 'node:crypto';
import type { Fragment } from '../../platform/http/fragment.js';

export const SCIM_CONTENT_TYPE = 'application/scim+json; charset=utf-8';

/** A piece of JSON: plain text, or a fragment that is already encoded for this request. */
export type Part = string | Fragment;

/** The whole body of a successful answer. */
export interface ScimDocument {
  parts: Part[];
  etag: string;
  /** The URL of the resource, if the document is a single one. */
  location?: string;
}

/** One page of a list, before `ListResponseInterceptor` puts it in its envelope. */
export interface ResourcePage {
  totalResults: number;
  itemsPerPage: number;
  startIndex?: number;
  nextCursor?: string;
  /** The resources, with commas between them. */
  resources: Part[];
  /** A text that changes whenever the resources do. The ETag is computed from it. */
  fingerprint: string;
}

export function digest(text: string): string {
  return hash('sha256', text, 'base64url').slice(0, 27);
}

/** A resource of a discovery endpoint, such as a schema. */
export interface Description {
  [name: string]: unknown;
  meta: { resourceType: string; location: string };
}

export function documentOf(resource: Description): ScimDocument {
  const json = JSON.stringify(resource);
  return { parts: [json], etag: `W/"${digest(json)}"`, location: resource.meta.location };
}

export function pageOf(values: object[]): ResourcePage {
  const json = values.map((value) => JSON.stringify(value)).join();
  const { length } = values;
  return { totalResults: length, itemsPerPage: length, startIndex: 1, resources: [json], fingerprint: json };
}
