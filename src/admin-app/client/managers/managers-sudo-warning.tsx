import type { ReactNode } from 'react';
import type { GroupView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { counted } from '../components/format.js';
import { Notice } from '../components/notice.js';

/** For a form that gives sudo to the group at this path. */
export function ManagersSudoWarning({ groupPath }: { groupPath: string }): ReactNode {
  const group = useResource<GroupView>(groupPath).data;
  if (!group?.managerCount) return null;
  return (
    <Notice kind="warning">
      <b>{group.displayName}</b> has {counted(group.managerCount, 'manager')}, so this rule hands out root: a
      manager can add anyone to the group, including themself.
    </Notice>
  );
}
