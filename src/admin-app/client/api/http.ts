import type { Impact } from '../../../organizations/impact.js';
import type { ImportReport } from '../../../transfer/import-report.js';
import { askToConfirm } from '../consumers/guard-question.js';
import { askAboutLockout, type Lockout } from '../session/lockout-question.js';
import { tabUserHeader } from '../session/tab-user.js';

interface ErrorBody {
  message?: string;
  field?: string;
  report?: ImportReport;
  impact?: Impact;
  lockout?: Lockout;
  /** The names in a list of people that mean nobody, or more than one. */
  unknown?: string[];
  ambiguous?: string[];
}

export class ApiError extends Error {
  constructor(
    /** 0 when no answer came. */
    readonly status: number,
    readonly body: ErrorBody,
  ) {
    super(body.message ?? `The server answered with status ${status}.`);
  }
}

export type Parameters = Record<string, string | number | boolean | undefined>;

/** Adds a query to a path, leaving out what is empty or false. */
export function withQuery(path: string, parameters: Parameters): string {
  const given = Object.entries(parameters).filter(([, value]) => value);
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return query ? `${path}${path.includes('?') ? '&' : '?'}${query}` : path;
}

/** A request to the admin API. A blob goes as it is, any other body as JSON. */
export async function request(
  method: string,
  path: string,
  body?: object,
  signal?: AbortSignal,
): Promise<Response> {
  const isFile = body instanceof Blob;
  const response = await fetch(`/api${path}`, {
    method,
    signal,
    headers: {
      ...tabUserHeader(method, path),
      ...(body && { 'Content-Type': isFile ? 'application/octet-stream' : 'application/json' }),
    },
    body: isFile ? body : JSON.stringify(body),
  }).catch(() => {
    throw new ApiError(0, { message: 'The server cannot be reached. Check your connection and try again.' });
  });
  if (response.ok) return response;
  // A proxy's error page is not JSON.
  const answer = (await response.json().catch(() => ({}))) as ErrorBody;
  // The removal guard has stopped it. An import asks on its own page, beside its plan.
  if (response.status === 409 && answer.impact && !answer.report) {
    if (!(await askToConfirm(answer.impact))) throw new ApiError(409, { message: 'Nothing was changed.' });
    return request(method, withQuery(path, { confirm: true }), body, signal);
  }
  if (response.status === 409 && answer.lockout) {
    if (!(await askAboutLockout(answer.lockout)))
      throw new ApiError(409, { message: 'Nothing was changed.' });
    const confirmation = { confirm: true, lockout: answer.lockout.id };
    return request(method, withQuery(path.split('?')[0]!, confirmation), body, signal);
  }
  throw new ApiError(response.status, response.status === 403 ? explainOrigin(answer) : answer);
}

/** The API's own words ask for a header, which nobody can set in a browser. */
function explainOrigin(answer: ErrorBody): ErrorBody {
  const expected = /"Origin: (\S+)"/.exec(answer.message ?? '')?.[1];
  if (!expected) return answer;
  return {
    message: `This server expects to be opened at ${expected}. Go there, or set its PUBLIC_URL to ${window.location.origin}.`,
  };
}

export async function send<Answer = void>(
  method: string,
  path: string,
  body?: object,
  signal?: AbortSignal,
): Promise<Answer> {
  const response = await request(method, path, body, signal);
  return (response.status === 204 ? undefined : await response.json()) as Answer;
}
