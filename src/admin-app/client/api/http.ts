import type { Impact } from '../../../organizations/impact.js';
import type { ImportReport } from '../../../transfer/import-report.js';
import { askAboutImpact } from '../consumers/impact-question.js';
import { askAboutLockout, type Lockout } from '../session/lockout-question.js';
import { tabUserHeader } from '../session/tab-user.js';

interface ErrorBody {
  message?: string;
  field?: string;
  report?: ImportReport;
  impact?: Impact;
  lockout?: Lockout;
  /** The names in a list of people that match nobody, and those that match several people. */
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

/** Sets parameters in a path's query. One that is empty or false is left out. */
export function withQuery(path: string, parameters: Parameters): string {
  const { pathname, searchParams } = parsePath(path);
  for (const [name, value] of Object.entries(parameters)) {
    if (value) searchParams.set(name, String(value));
    else searchParams.delete(name);
  }
  return searchParams.size > 0 ? `${pathname}?${searchParams}` : pathname;
}

function parsePath(path: string): URL {
  return new URL(path, window.location.origin);
}

/** The parameters that make a request go through only if it still has this impact. */
export function confirming({ id, needsConfirmation }: Impact): Parameters {
  return { expect: id, confirm: needsConfirmation };
}

/**
 * Sends a request to the admin API. If the server wants it confirmed, this asks the user and repeats it. A caller
 * that passes `?expect=` is showing an impact itself, so it gets a new impact as an `ApiError`.
 */
export async function request(
  method: string,
  path: string,
  body?: object,
  signal?: AbortSignal,
): Promise<Response> {
  const callerShowsImpact = parsePath(path).searchParams.has('expect');
  let confirmation: Parameters = {};
  for (;;) {
    const response = await fetchOnce(method, withQuery(path, confirmation), body, signal);
    if (response.ok) return response;
    const { status } = response;
    // A proxy's error page is not JSON.
    const answer = (await response.json().catch(() => ({}))) as ErrorBody;
    const { impact, lockout, report, field } = answer;
    // An import asks on its own page, beside its plan.
    if (status === 409 && impact && !report && !callerShowsImpact) {
      if (!(await askAboutImpact(impact, field === 'expect'))) throw cancelled();
      confirmation = { ...confirmation, ...confirming(impact) };
    } else if (status === 409 && lockout) {
      if (!(await askAboutLockout(lockout))) throw cancelled();
      confirmation = { ...confirmation, confirm: true, lockout: lockout.id };
    } else {
      throw new ApiError(status, status === 403 ? explainOrigin(answer) : answer);
    }
  }
}

function cancelled(): ApiError {
  return new ApiError(409, { message: 'Nothing was changed.' });
}

/** A blob is sent as it is, and any other body as JSON. */
function fetchOnce(method: string, path: string, body?: object, signal?: AbortSignal): Promise<Response> {
  const isFile = body instanceof Blob;
  return fetch(`/api${path}`, {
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
}

/** The API's message asks for an Origin header, which a browser's user cannot set. This says what they can do. */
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
