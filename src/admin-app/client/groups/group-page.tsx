import { IconClipboardList, IconPencil } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { GroupView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { History } from '../audit/history.js';
import { DialogButton } from '../components/dialog-button.js';
import { counted } from '../components/format.js';
import { Loaded } from '../components/loaded.js';
import { Page } from '../components/page.js';
import { Section } from '../components/section.js';
import { DeleteButton } from '../deleted/delete-button.js';
import { GroupMachines } from '../machines/group-machines.js';
import { ManagersSection } from '../managers/managers-section.js';
import { useItemPath, useOrganizationPath } from '../organizations/organization-path.js';
import { UserTable } from '../users/user-table.js';
import { FormerNames } from './former-names.js';
import { GroupForm } from './group-form.js';
import { MemberPicker, RemoveMembership } from './membership-controls.js';
import { PasteMembersForm } from './paste-members-form.js';

export function GroupPage(): ReactNode {
  const base = useOrganizationPath();
  const path = useItemPath('groups');
  return (
    <Loaded query={useResource<GroupView>(path)}>
      {(group) => (
        <Page
          title={group.displayName}
          description={`POSIX name ${group.posix.name} · GID ${group.posix.gid} · ${counted(group.memberCount, 'member')}`}
          parent={{ to: `${base}/groups`, label: 'All groups' }}
          actions={<GroupActions group={group} />}
        >
          <Members group={group} />
          <GroupMachines group={group} />
          <ManagersSection group={group} />
          <FormerNames group={group} path={path} />
          <History path={path} />
        </Page>
      )}
    </Loaded>
  );
}

function Members({ group }: { group: GroupView }): ReactNode {
  const paste = (
    <DialogButton
      label="Paste a list"
      title={`Add people to ${group.displayName}`}
      icon={IconClipboardList}
      wide
    >
      {(close) => <PasteMembersForm group={group} close={close} />}
    </DialogButton>
  );
  return (
    <Section title="Members" action={paste}>
      <UserTable
        group={group}
        controls={<MemberPicker group={group} />}
        action={(user, deselect) => <RemoveMembership group={group} user={user} onRemoved={deselect} />}
        empty="No members yet."
      />
    </Section>
  );
}

function GroupActions({ group }: { group: GroupView }): ReactNode {
  return (
    <>
      <DialogButton label="Edit" title="Edit group" icon={IconPencil}>
        {(close) => <GroupForm group={group} close={close} />}
      </DialogButton>
      <DeleteButton kind="group" id={group.id}>
        <b>{group.displayName}</b> has {counted(group.memberCount, 'member')}. Their accounts are kept, but at
        the next sync they leave any cluster that admits them only through this group. You can restore it for
        30 days.
      </DeleteButton>
    </>
  );
}
