import { IconPencil, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { send } from '../api/http.js';
import type { GroupView, UserView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { DialogButton } from '../components/dialog-button.js';
import { counted } from '../components/format.js';
import { Loaded } from '../components/loaded.js';
import { Page } from '../components/page.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { Confirmation } from '../forms/confirmation.js';
import { useItemPath, useOrganizationPath } from '../organizations/organization-path.js';
import { userColumns } from '../users/user-columns.js';
import { GroupForm } from './group-form.js';
import { AddMembership, RemoveMembership } from './membership-controls.js';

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
          <Section title="Members">
            <PagedTable
              label="Members"
              path={`${path}/members`}
              columns={userColumns(base)}
              action={(user) => <RemoveMembership group={group} user={user} />}
              empty="No members yet."
              controls={
                <AddMembership<UserView>
                  label="Add a member"
                  from="users"
                  option={({ id, userName, displayName }) => ({
                    value: id,
                    label: displayName === userName ? userName : `${displayName} (${userName})`,
                  })}
                  membership={(userId) => ({ groupId: group.id, userId })}
                />
              }
            />
          </Section>
        </Page>
      )}
    </Loaded>
  );
}

function GroupActions({ group }: { group: GroupView }): ReactNode {
  const groups = `${useOrganizationPath()}/groups`;
  const navigate = useNavigate();
  return (
    <>
      <DialogButton label="Edit" title="Edit group" icon={IconPencil}>
        {(close) => <GroupForm group={group} close={close} />}
      </DialogButton>
      <DialogButton label="Delete" title="Delete this group?" icon={IconTrash}>
        {(close) => (
          <Confirmation
            action="Delete"
            run={() => send('DELETE', `${groups}/${group.id}`)}
            done="Group deleted"
            leaves
            onSuccess={() => void navigate(groups, { replace: true })}
            close={close}
          >
            <b>{group.displayName}</b> has {counted(group.memberCount, 'member')}. Their accounts are kept,
            but at the next sync they leave any cluster that admits them only through this group. This cannot
            be undone.
          </Confirmation>
        )}
      </DialogButton>
    </>
  );
}
