import { Divider, NavLink, Text } from '@mantine/core';
import {
  type Icon,
  IconArrowsTransferUpDown,
  IconBuilding,
  IconCalendarSearch,
  IconHistory,
  IconInbox,
  IconKeyOff,
  IconLogin2,
  IconMail,
  IconPlugConnected,
  IconServer2,
  IconSettings,
  IconShieldCheck,
  IconTrash,
  IconUser,
  IconUsersGroup,
  IconUserShield,
} from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { NavLink as RouterLink, useParams } from 'react-router';
import { version } from '../../../../package.json';
import type { OrganizationView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { useMailEnabled } from '../mail/use-mail-enabled.js';
import { organizationPath } from '../organizations/organization-path.js';
import { OpenCount, WithInbox } from '../requests/inbox.js';
import { useSession } from '../session/session.js';

interface SidebarProps {
  onNavigate: () => void;
}

export function Sidebar({ onNavigate }: SidebarProps): ReactNode {
  return (
    <>
      <Links onNavigate={onNavigate} />
      <Text px="sm" pt="md" mt="auto" size="xs" c="dimmed">
        Version {version}
      </Text>
    </>
  );
}

function Links({ onNavigate }: SidebarProps): ReactNode {
  const { role } = useSession();
  const { organization } = useParams();
  const hasMail = useMailEnabled();

  function link(label: string, to: string, Glyph: Icon, badge?: ReactNode): ReactNode {
    const end = to === '/organizations';
    return (
      <NavLink
        component={RouterLink}
        to={to}
        end={end}
        label={label}
        leftSection={<Glyph size={18} />}
        rightSection={badge}
        onClick={onNavigate}
      />
    );
  }

  const home = link('Organizations', '/organizations', IconBuilding);
  if (organization === undefined) {
    return (
      <div>
        {home}
        {role === 'platform-admin' && link('Platform admins', '/platform-admins', IconUserShield)}
        {role === 'platform-admin' && link('Platform audit log', '/audit', IconHistory)}
      </div>
    );
  }
  const base = organizationPath(organization);
  return (
    <div>
      {home}
      <Divider my="sm" />
      <OrganizationName key={organization} name={organization} />
      <LinkGroup label="Directory">
        {link('Users', `${base}/users`, IconUser)}
        {link('Groups', `${base}/groups`, IconUsersGroup)}
        <WithInbox key={organization}>
          {(open) => link('Requests', `${base}/requests`, IconInbox, <OpenCount open={open} />)}
        </WithInbox>
        {link('Machines', `${base}/machines`, IconServer2)}
        {link('Import and export', `${base}/import`, IconArrowsTransferUpDown)}
        {link('Revoked keys', `${base}/revoked-keys`, IconKeyOff)}
        {link('Deleted', `${base}/deleted`, IconTrash)}
        {link('Audit log', `${base}/audit`, IconHistory)}
        {link('Access history', `${base}/access`, IconCalendarSearch)}
      </LinkGroup>
      <LinkGroup label="Settings">
        {link('SCIM Provisioning', `${base}/settings/scim`, IconPlugConnected)}
        {link('Single sign-on', `${base}/settings/sso`, IconLogin2)}
        {hasMail && link('Mail', `${base}/settings/mail`, IconMail)}
        {link('Policies', `${base}/settings/policies`, IconShieldCheck)}
        {link('Organization', `${base}/settings/organization`, IconSettings)}
      </LinkGroup>
    </div>
  );
}

function OrganizationName({ name }: { name: string }): ReactNode {
  const { data } = useResource<OrganizationView>(organizationPath(name));
  return (
    <Text px="sm" fw={650} lineClamp={2}>
      {data?.displayName ?? name}
    </Text>
  );
}

function LinkGroup({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <div role="group" aria-label={label}>
      <Text px="sm" mt="md" mb={4} size="xs" fw={600} c="dimmed">
        {label}
      </Text>
      {children}
    </div>
  );
}
