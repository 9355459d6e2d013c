import { SimpleGrid } from '@mantine/core';
import type { ReactNode } from 'react';
import type { UserView } from '../api/types.js';
import { Facts } from '../components/facts.js';
import { Section } from '../components/section.js';
import { Time } from '../components/time.js';
import { EndDate } from './end-date.js';
import { Warnings } from './posix-warnings.js';
import { INVITATION_LABELS } from './user-columns.js';

export function UserFacts({ user }: { user: UserView }): ReactNode {
  const { posix } = user;
  return (
    <SimpleGrid cols={{ base: 1, md: 2 }} spacing="lg">
      <Section title="Account">
        <Facts
          of={{
            Username: user.userName,
            'Display name': user.displayName,
            Email: user.email,
            'External ID': user.externalId,
            Role: user.role === 'admin' ? 'Admin' : 'Member',
            Invitation: INVITATION_LABELS[user.invitation],
            'End date': user.expires && <EndDate expires={user.expires} />,
            Created: <Time at={user.created} />,
          }}
        />
      </Section>
      <Section title="POSIX identity">
        <Facts
          of={{
            'POSIX name': posix.username,
            UID: posix.uid,
            'Primary GID': posix.gid,
            'Home directory': posix.home,
            Shell: posix.shell,
          }}
        />
        <Warnings texts={user.warnings} />
      </Section>
    </SimpleGrid>
  );
}
