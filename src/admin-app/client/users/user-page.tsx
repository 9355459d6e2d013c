import type { ReactNode } from 'react';
import { UserAccessOverTime } from '../access/access-periods.js';
import type { UserView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { History } from '../audit/history.js';
import { Loaded } from '../components/loaded.js';
import { Page } from '../components/page.js';
import { UserClusters } from '../consumers/user-clusters.js';
import { LockOutStatus } from '../machines/lock-out.js';
import { UserMachines } from '../machines/user-machines.js';
import { useItemPath, useOrganizationPath } from '../organizations/organization-path.js';
import { UserPasskeys } from '../session/passkeys/passkey-sections.js';
import { UserSecondFactor } from '../session/second-factor.js';
import { LockedOutNotice } from '../session/sign-in-warnings.js';
import { UserSsoLinks } from '../sso/sso-links.js';
import { SshKeys } from './ssh-keys.js';
import { UserActions } from './user-actions.js';
import { UserBadges } from './user-columns.js';
import { UserFacts } from './user-facts.js';
import { UserGroups } from './user-groups.js';

export function UserPage(): ReactNode {
  const parent = { to: `${useOrganizationPath()}/users`, label: 'All users' };
  const path = useItemPath('users');
  return (
    <Loaded query={useResource<UserView>(path)}>
      {(user) => (
        <Page
          title={user.displayName}
          description={<UserBadges user={user} />}
          parent={parent}
          actions={<UserActions user={user} path={path} />}
        >
          <LockedOutNotice user={user} />
          <LockOutStatus user={user} path={path} />
          <UserFacts user={user} />
          <SshKeys userPath={path} />
          <UserGroups user={user} />
          <UserMachines user={user} />
          <UserClusters user={user} />
          <UserPasskeys user={user} />
          <UserSecondFactor user={user} />
          <UserSsoLinks user={user} />
          <UserAccessOverTime key={user.id} user={user} />
          <History path={path} />
        </Page>
      )}
    </Loaded>
  );
}
