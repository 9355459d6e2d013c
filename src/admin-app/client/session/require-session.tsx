import { type ReactNode, useState } from 'react';
import { Navigate, Outlet, useLocation } from 'react-router';
import type { SessionView } from '../api/types.js';
import { Loaded } from '../components/loaded.js';
import { EnrolmentPage } from './enrolment-page.js';
import { SessionContext, useSession, useSessionQuery } from './session.js';

/** Travels in the history entry rather than the URL, so that no link can choose where a sign-in leads. */
export interface SignInState {
  from: string;
  expired: boolean;
}

export function RequireSession(): ReactNode {
  const query = useSessionQuery();
  const { pathname, search } = useLocation();
  const [wasSignedIn, setWasSignedIn] = useState(false);
  if (query.data && !wasSignedIn) setWasSignedIn(true);
  // Outlasts the need for it, until the recovery codes have been seen.
  const [enrolling, setEnrolling] = useState(false);
  if (query.data?.mustEnrol && !enrolling) setEnrolling(true);
  if (query.data === null) {
    const state: SignInState = { from: pathname + search, expired: wasSignedIn };
    return <Navigate to="/sign-in" state={state} replace />;
  }
  if (!query.data) return <Loaded query={query}>{() => null}</Loaded>;
  return (
    <SessionContext value={query.data}>
      {enrolling ? <EnrolmentPage onDone={() => setEnrolling(false)} /> : <Outlet />}
    </SessionContext>
  );
}

/** Sends everyone else to the home page of their own role. */
export function RequireRole({ roles }: { roles: SessionView['role'][] }): ReactNode {
  const { role } = useSession();
  if (roles.includes(role)) return <Outlet />;
  return <Navigate to={role === 'member' ? '/profile' : '/'} replace />;
}
