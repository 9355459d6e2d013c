import { Group } from '@mantine/core';
import { IconPencil, IconCalendarPlus, IconMailPlus, IconPlus, IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { ManagedMemberView } from '../../../groups/managers/managers.dto.js';
import { send } from '../api/http.js';
import type { GroupView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { DialogButton } from '../components/dialog-button.js';
import { counted } from '../components/format.js';
import { Loaded } from '../components/loaded.js';
import { Page } from '../components/page.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { MEMBER_COLUMNS } from './member-columns.js';
import { AddMembersForm, ExtendAllForm, MembershipForm } from './member-forms.js';
import { NewcomerForm } from './newcomer-form.js';
import { useGroupPath } from './paths.js';
import { describeReview, ReviewButton } from './review-page.js';

/** A group as its manager sees it. */
export function ManagedGroupPage(): ReactNode {
  const path = useGroupPath();
  return (
    <Loaded query={useResource<GroupView>(path)}>
      {(group) => (
        <Page
          title={group.displayName}
          description={`${counted(group.memberCount, 'member')} · Last review: ${describeReview(group)}`}
          parent={{ to: '/home', label: 'Home' }}
          actions={<GroupActions group={group} />}
        >
          <Section title="Members" action={<ExtendAllButton group={group} />}>
            <PagedTable<ManagedMemberView>
              label="Members"
              path={`${path}/members`}
              columns={MEMBER_COLUMNS}
              action={(member) => <MemberActions group={group} member={member} />}
              empty="No members yet."
            />
          </Section>
        </Page>
      )}
    </Loaded>
  );
}

function GroupActions({ group }: { group: GroupView }): ReactNode {
  return (
    <>
      <DialogButton label="Add people" icon={IconPlus} look="filled">
        {(close) => <AddMembersForm group={group} close={close} />}
      </DialogButton>
      {group.managersMayInvite && (
        <DialogButton label="Invite a newcomer" icon={IconMailPlus}>
          {(close) => <NewcomerForm group={group} close={close} />}
        </DialogButton>
      )}
      <ReviewButton group={group} />
    </>
  );
}

function ExtendAllButton({ group }: { group: GroupView }): ReactNode {
  return (
    <DialogButton label="Extend all" icon={IconCalendarPlus}>
      {(close) => <ExtendAllForm group={group} close={close} />}
    </DialogButton>
  );
}

function MemberActions({ group, member }: { group: GroupView; member: ManagedMemberView }): ReactNode {
  const path = `${useGroupPath()}/members/${member.id}`;
  return (
    <Group gap={4} justify="end" maw={{ base: '2rem', md: 'none' }} miw={{ md: '3.75rem' }}>
      <ConfirmButton
        label={`Remove ${member.displayName}`}
        title="Remove from the group?"
        icon={IconX}
        look="icon"
        run={() => send('DELETE', path)}
        done="Member removed"
      >
        <b>{member.displayName}</b> leaves <b>{group.displayName}</b>, and loses the access that it gives.
      </ConfirmButton>
      <DialogButton label={`Change the membership of ${member.displayName}`} icon={IconPencil} look="icon">
        {(close) => <MembershipForm group={group} member={member} close={close} />}
      </DialogButton>
    </Group>
  );
}
