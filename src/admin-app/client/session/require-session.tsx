import { Button } from '@mantine/core';
import { type ReactNode, useLayoutEffect, useState } from 'react';
import { Navigate, Outlet, useLocation } from 'react-router';
import type { SessionView } from '../api/types.js';
import { Loaded } from '../components/loaded.js';
import { QuestionDialog } from '../components/question-dialog.js';
import { MemberStart } from '../home/home-page.js';
import { EnrolmentPage } from './enrolment-page.js';
import { EntryPage } from './entry-page.js';
import { SessionContext, useSession, useSessionQuery } from './session.js';
import { setTabUser } from './tab-user.js';

/** Kept in the history entry and not in the URL, so that a link cannot choose the page shown after sign-in. */
export interface SignInState {
  from: string;
  expired: boolean;
}

export function RequireSession(): ReactNode {
  const query = useSessionQuery();
  const { pathname, search } = useLocation();
  const [tabUserId, setTabUserId] = useState<string>();
  if (query.data && !tabUserId) setTabUserId(query.data.id);
  useLayoutEffect(() => (tabUserId ? setTabUser(tabUserId) : undefined), [tabUserId]);
  // Stays true after the second factor is set up, until the recovery codes have been dismissed.
  const [enrolling, setEnrolling] = useState(false);
  if (query.data?.mustEnrol && !enrolling) setEnrolling(true);
  if (query.data === null) {
    const state: SignInState = { from: pathname + search, expired: tabUserId !== undefined };
    return <Navigate to="/sign-in" state={state} replace />;
  }
  if (!query.data) return <Loaded query={query}>{() => null}</Loaded>;
  if (tabUserId && query.data.id !== tabUserId) return <OtherAccountPage session={query.data} />;
  return (
    <SessionContext value={query.data}>
      {enrolling ? <EnrolmentPage onDone={() => setEnrolling(false)} /> : <Outlet />}
      <QuestionDialog />
    </SessionContext>
  );
}

function OtherAccountPage({ session: { username, organization } }: { session: SessionView }): ReactNode {
  const account = organization ? `${username} of ${organization}` : `the platform admin ${username}`;
  return (
    <EntryPage
      title="Another account is signed in"
      description={`This browser was signed in as ${account} in another tab. This tab can no longer act for the account that it showed.`}
    >
      {/* Reload the page, so that nothing of the earlier account stays in its memory. */}
      <Button onClick={() => window.location.assign('/')}>Continue as {username}</Button>
    </EntryPage>
  );
}

/** Sends anyone without one of these roles to the home page of their own role. */
export function RequireRole({ roles }: { roles: SessionView['role'][] }): ReactNode {
  const { role } = useSession();
  if (roles.includes(role)) return <Outlet />;
  return role === 'member' ? <MemberStart /> : <Navigate to="/" replace />;
}
