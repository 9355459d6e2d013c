import { useLocation, useNavigate } from 'react-router';
import { ApiError, send } from '../api/http.js';
import type { SessionView } from '../api/types.js';
import { beginSession } from './session.js';

export interface PasswordLink {
  token: string;
  /** Sends the link's token, with whatever else the route takes. */
  submit: <Answer = SessionView>(path: string, body?: object) => Promise<Answer>;
  /** Opens the app, and removes the used link from the browser's history. */
  openApp: (session: SessionView) => void;
}

/** The one-time link that this page was opened with. `howToRenew` tells the reader how to get another. */
export function usePasswordLink(howToRenew: string): PasswordLink {
  const token = useLocation().hash.slice(1);
  const navigate = useNavigate();
  return {
    token,
    submit: <Answer>(path: string, body?: object) =>
      send<Answer>('POST', path, { token, ...body }).catch((error: unknown) => {
        if (!(error instanceof ApiError) || error.body.field !== 'token') throw error;
        throw new ApiError(404, {
          message: `This link has been used, has expired or was copied in part. ${howToRenew}`,
        });
      }),
    openApp(session) {
      beginSession(session);
      void navigate('/', { replace: true });
    },
  };
}
