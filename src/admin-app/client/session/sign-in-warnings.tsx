import type { ReactNode } from 'react';
import type { UserView } from '../api/types.js';
import { Notice } from '../components/notice.js';
import { useSession } from './session.js';

interface Props {
  user: UserView;
  /** The role and the end date that the form would save. */
  role: string;
  expires: string | null;
}

/** For the form that edits a user: how saving it would affect signing in. */
export function SignInWarnings({ user, role, expires }: Props): ReactNode {
  const isOwnAccount = useSession().id === user.id;
  if (!isOwnAccount) return null;
  if (expires !== null && Date.parse(expires) <= Date.now()) {
    return (
      <Notice kind="warning">
        This is your own account. You will be signed out, and only another admin can enable you again.
      </Notice>
    );
  }
  return (
    role !== 'admin' && (
      <Notice kind="warning">
        This is your own account. You will lose access to the admin pages, and only another admin can make you
        an admin again.
      </Notice>
    )
  );
}
