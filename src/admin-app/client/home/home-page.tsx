import { Anchor } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link, Navigate } from 'react-router';
import type { GroupView } from '../api/types.js';
import { type Column, DataTable } from '../components/data-table.js';
import { Facts } from '../components/facts.js';
import { formatNumber } from '../components/format.js';
import { Loaded } from '../components/loaded.js';
import { NameCell } from '../components/name-cell.js';
import { Page } from '../components/page.js';
import { Section } from '../components/section.js';
import { useGroupPage, useOwnOrganizationPath } from '../managers/paths.js';
import { describeReview } from '../managers/review-page.js';
import { OwnRequests, RequestableGroups } from '../requests/own-requests.js';
import { formatEndDate } from '../users/days.js';
import { SshKeys } from '../users/ssh-keys.js';
import { OwnMachines } from './own-machines.js';
import { useHome } from './use-home.js';

/** Sends a member to their home page, or to their profile if the home page would add nothing to it. */
export function MemberStart(): ReactNode {
  return (
    <Loaded query={useHome()}>
      {({ machineGroups, managedGroups, requests, requestableCount }) => {
        const isUsed = machineGroups.length + managedGroups.length + requests.length + requestableCount > 0;
        return <Navigate to={isUsed ? '/home' : '/profile'} replace />;
      }}
    </Loaded>
  );
}

export function HomePage(): ReactNode {
  const base = useOwnOrganizationPath();
  const description = (
    <>
      Your password and other details are in{' '}
      <Anchor component={Link} to="/profile" inherit underline="always">
        your profile
      </Anchor>
      .
    </>
  );
  return (
    <Page title="Home" description={description}>
      <Loaded query={useHome()}>
        {({ user, machineGroups, managedGroups, requests, requestableCount }) => (
          <>
            <Section title="Your login">
              <Facts
                of={{
                  'Login name': <b>{user.posix.username}</b>,
                  ...(user.expires && { 'Account until': formatEndDate(user.expires) }),
                }}
              />
              <OwnMachines user={user} machineGroups={machineGroups} />
            </Section>
            {managedGroups.length > 0 && <ManagedGroups groups={managedGroups} />}
            <SshKeys userPath={`${base}/users/${user.id}`} />
            {requests.length > 0 && <OwnRequests requests={requests} />}
            {requestableCount > 0 && <RequestableGroups searchable={requestableCount > 10} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function ManagedGroups({ groups }: { groups: GroupView[] }): ReactNode {
  const pageOf = useGroupPage();
  const columns: Column<GroupView>[] = [
    { label: 'Group', cell: ({ id, displayName }) => <NameCell name={displayName} to={pageOf(id)} /> },
    { label: 'Members', short: true, cell: ({ memberCount }) => formatNumber(memberCount) },
    { label: 'Last review', cell: describeReview },
  ];
  return (
    <Section title="Groups that you manage">
      <DataTable label="Groups that you manage" rows={groups} columns={columns} empty="" />
    </Section>
  );
}
