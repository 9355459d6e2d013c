import { Badge, Button, SimpleGrid, TextInput } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { IconFilter } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useSearchParams } from 'react-router';
import type { Parameters } from '../api/http.js';
import { UrlSelect } from '../components/url-select.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { endOf } from './days.js';
import { INVITATION_LABELS } from './user-columns.js';

/** Each key is the name of a parameter, both in the API and in the page's URL. */
const FILTERS: Record<string, { label: string; options: Record<string, string> }> = {
  active: { label: 'Status', options: { true: 'Active', false: 'Disabled' } },
  role: { label: 'Role', options: { member: 'Member', admin: 'Admin' } },
  hasKeys: { label: 'SSH keys', options: { true: 'Has a key', false: 'No key yet' } },
  invitation: { label: 'Invitation', options: { ...INVITATION_LABELS, unaccepted: 'Not accepted' } },
  expires: { label: 'End date', options: { upcoming: 'Still to come', passed: 'Passed', never: 'None' } },
};

const SORTS = {
  '-userName': 'Username, Z–A',
  displayName: 'Display name',
  familyName: 'Family name',
  uid: 'UID',
  expires: 'End date',
  '-created': 'Newest first',
  created: 'Oldest first',
};

/** A group's members can also be filtered and sorted by the end of their membership. */
function choicesFor(inGroup: boolean): { filters: typeof FILTERS; sorts: Record<string, string> } {
  if (!inGroup) return { filters: FILTERS, sorts: SORTS };
  const membershipExpires = { label: 'Membership', options: { upcoming: 'Has an end', never: 'Has no end' } };
  return {
    filters: { ...FILTERS, membershipExpires },
    sorts: { ...SORTS, membershipExpires: 'End of membership' },
  };
}

function selectOptions(options: Record<string, string>): { value: string; label: string }[] {
  return Object.entries(options).map(([value, label]) => ({ value, label }));
}

/** Reads the filters and the sort order from the page's URL, and returns them as API parameters. */
export function useUserQuery(inGroup: boolean): { filters: Parameters; sort?: string } {
  const choices = choicesFor(inGroup);
  const [url] = useSearchParams();
  const chosen = (name: string, options: object): string | undefined =>
    Object.keys(options).find((value) => value === url.get(name));
  const end = endOf(url.get('endsBy') ?? '');
  return {
    sort: chosen('sort', choices.sorts),
    filters: {
      search: url.get('search')?.trim(),
      ...Object.fromEntries(
        Object.entries(choices.filters).map(([name, { options }]) => [name, chosen(name, options)]),
      ),
      // A millisecond after midnight, to include the users whose last day is the chosen day.
      expiresBefore: end && new Date(end.getTime() + 1).toISOString(),
    },
  };
}

/** The filters are hidden behind a button, unless the URL already sets one. */
export function UserFilters({ inGroup }: { inGroup: boolean }): ReactNode {
  const choices = choicesFor(inGroup);
  const [url, setUrl] = useSearchParams();
  const { filters, sort } = useUserQuery(inGroup);
  const count = Object.values({ ...filters, search: undefined }).filter(Boolean).length;
  const [opened, { toggle }] = useDisclosure(count > 0 || sort !== undefined);
  return (
    <>
      <Button
        variant="default"
        leftSection={<IconFilter size={16} />}
        rightSection={count > 0 && <Badge aria-hidden>{count}</Badge>}
        aria-expanded={opened}
        onClick={toggle}
      >
        Filter and sort
      </Button>
      {opened && (
        <SimpleGrid w="100%" cols={{ base: 2, md: 4 }} spacing="sm" verticalSpacing="xs">
          {Object.entries(choices.filters).map(([name, { label, options }]) => (
            <UrlSelect
              key={name}
              parameter={name}
              label={label}
              unset="Any"
              options={selectOptions(options)}
            />
          ))}
          <EndsBy />
          <UrlSelect
            parameter="sort"
            label="Sort by"
            unset="Username"
            options={selectOptions(choices.sorts)}
          />
          {url.size > 0 && (
            <Button variant="subtle" mt="auto" onClick={() => setUrl({}, { replace: true })}>
              Reset
            </Button>
          )}
        </SimpleGrid>
      )}
    </>
  );
}

function EndsBy(): ReactNode {
  const [day, setDay] = useUrlParameter('endsBy');
  return (
    <TextInput
      type="date"
      max="9998-12-31"
      label="Ends by"
      value={day}
      onChange={({ target }) => setDay(target.value)}
    />
  );
}
