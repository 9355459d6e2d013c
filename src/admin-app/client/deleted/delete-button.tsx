import { IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { RemovalButton } from '../consumers/removal.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { restore } from './restore.js';

interface Props {
  kind: 'user' | 'group';
  id: string;
  /** Explains the consequences. */
  children: ReactNode;
}

/** Deletes the user or group whose page this is, goes to their list, and offers to undo it. */
export function DeleteButton({ kind, id, children }: Props): ReactNode {
  const base = useOrganizationPath();
  const navigate = useNavigate();
  return (
    <RemovalButton
      label="Delete"
      title={`Delete this ${kind}?`}
      icon={IconTrash}
      request={{ method: 'DELETE', path: `${base}/${kind}s/${id}` }}
      done={kind === 'user' ? 'User deleted' : 'Group deleted'}
      undo={() => restore(base, [id])}
      leaves
      onSuccess={() => void navigate(`${base}/${kind}s`, { replace: true })}
    >
      {children}
    </RemovalButton>
  );
}
