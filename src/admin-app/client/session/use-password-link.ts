import { useLocation, useNavigate } from 'react-router';
import { ApiError, send } from '../api/http.js';
import type { SessionView } from '../api/types.js';
import { beginSession } from './session.js';

interface PasswordLink {
  token: string;
  /** Sends the link's token, with whatever else the route takes. */
  present: <Answer = SessionView>(path: string, body?: object) => Promise<Answer>;
  /** Goes into the app, and takes the used link out of the history. */
  enter: (session: SessionView) => void;
}

/** The one-time link that this page was opened with. `remedy` says how to get another. */
export function usePasswordLink(remedy: string): PasswordLink {
  const token = useLocation().hash.slice(1);
  const navigate = useNavigate();
  return {
    token,
    present: <Answer>(path: string, body?: object) =>
      send<Answer>('POST', path, { token, ...body }).catch((error: unknown) => {
        if (!(error instanceof ApiError) || error.body.field !== 'token') throw error;
        throw new ApiError(404, {
          message: `This link has been used, has expired or was copied in part. ${remedy}`,
        });
      }),
    enter(session) {
      beginSession(session);
      void navigate('/', { replace: true });
    },
  };
}
