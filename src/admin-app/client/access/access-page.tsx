import { Button, Group, TextInput } from '@mantine/core';
import { type FormEvent, type ReactNode, useState } from 'react';
import type { RecordedMachineGroupView } from '../../../machines/history/access-history.dto.js';
import { useResource } from '../api/use-resource.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { Page } from '../components/page.js';
import { Section } from '../components/section.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { AccessAtTime } from './access-at-time.js';
import { AccessPeriods } from './access-periods.js';

export function AccessPage(): ReactNode {
  const query = useResource<RecordedMachineGroupView[]>(`${useOrganizationPath()}/access/machine-groups`);
  return (
    <Page
      title="Access history"
      description="Who could log in to your machines at any moment, and who granted it."
    >
      <Loaded query={query}>
        {(machineGroups) =>
          machineGroups.length === 0 ? (
            <Notice kind="info">The history begins when you create a machine group.</Notice>
          ) : (
            <>
              <AccessAtTime machineGroups={machineGroups} />
              <OnePerson />
            </>
          )
        }
      </Loaded>
    </Page>
  );
}

function OnePerson(): ReactNode {
  const [user, setUser] = useUrlParameter('user');
  const [draft, setDraft] = useState(user);
  function submit(event: FormEvent): void {
    event.preventDefault();
    setUser(draft.trim());
  }
  return (
    <Section
      title="One person over time"
      description="This also finds people who have been renamed or purged."
    >
      <form onSubmit={submit}>
        <Group gap="sm" align="end">
          <TextInput
            label="Username, login name or UID"
            flex="1 1 14rem"
            maxLength={256}
            value={draft}
            onChange={({ target }) => setDraft(target.value)}
          />
          <Button type="submit" variant="default">
            Show periods
          </Button>
        </Group>
      </form>
      {user && <AccessPeriods key={user} user={user} />}
    </Section>
  );
}
