import { Button, Group, NativeSelect, Text, TextInput } from '@mantine/core';
import { type FormEvent, type ReactNode, useState } from 'react';
import { useSearchParams } from 'react-router';
import type { AccessView, RecordedMachineGroupView } from '../../../machines/history/access-history.dto.js';
import { withQuery } from '../api/http.js';
import { CsvButton } from '../audit/csv-button.js';
import type { Column } from '../components/data-table.js';
import { NameCell } from '../components/name-cell.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { formatTime } from '../components/time.js';
import { UrlSelect } from '../components/url-select.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { GRANT_COLUMNS } from './grant-columns.js';

const COLUMNS: Column<AccessView>[] = [
  { label: 'User', cell: ({ userName, displayName }) => <NameCell name={userName} detail={displayName} /> },
  {
    label: 'Login name',
    cell: ({ posixUsername, uid }) => <NameCell name={posixUsername} detail={`UID ${uid}`} />,
  },
  ...GRANT_COLUMNS,
];

const SUDO_OPTIONS = [
  { value: 'true', label: 'With sudo' },
  { value: 'false', label: 'Without sudo' },
];

/** What is asked, as the page's URL and the API both have it. */
type Question = Record<'machineGroup' | 'machine' | 'at', string>;

interface Props {
  machineGroups: RecordedMachineGroupView[];
}

export function AccessAtTime({ machineGroups }: Props): ReactNode {
  const [parameters, setParameters] = useSearchParams();
  const get = (name: string): string => parameters.get(name) ?? '';
  const question = { machineGroup: get('machineGroup'), machine: get('machine'), at: get('at') };
  const path = withQuery(`${useOrganizationPath()}/access`, question);
  const place = question.machine || machineGroups.find(({ id }) => id === question.machineGroup)?.name;
  const when = Date.parse(question.at) ? `at ${formatTime(question.at, 'second')}` : 'now';

  function ask(next: Question): void {
    setParameters(Object.entries({ ...next, user: get('user') }).filter(([, value]) => value));
  }
  return (
    <Section
      title="Who could log in"
      description="Give a time in your own time zone, or none for the present. Names are shown as they were then."
    >
      <QuestionForm key={path} machineGroups={machineGroups} asked={question} onAsk={ask} />
      {(question.machineGroup || question.machine) && (
        // The key keeps the previous answer from standing under the new question while that loads.
        <PagedTable
          key={`answer to ${path}`}
          label="People"
          path={path}
          filters={{ sudo: get('sudo') }}
          columns={COLUMNS}
          empty="Nobody could log in."
          controls={
            <UrlSelect parameter="sudo" label="Sudo" unset="With or without" options={SUDO_OPTIONS} />
          }
          footer={() => (
            <Group justify="space-between">
              <Text size="sm" c="dimmed" miw={0}>
                Access to {place} {when}
              </Text>
              <CsvButton
                path={path}
                filters={{ sudo: get('sudo'), search: get('search').trim() }}
                fileName={`access-${place}-${question.at || new Date().toISOString()}`}
              />
            </Group>
          )}
        />
      )}
    </Section>
  );
}

/** A time as the value of a `datetime-local` input, or nothing if it is not a time. */
function localTime(at: string): string {
  const time = new Date(at);
  if (Number.isNaN(time.getTime())) return '';
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
}

function QuestionForm({
  machineGroups,
  asked,
  onAsk,
}: Props & { asked: Question; onAsk: (next: Question) => void }): ReactNode {
  const [machineGroup, setMachineGroup] = useState(
    asked.machine ? '' : asked.machineGroup || machineGroups[0]!.id,
  );
  const [machine, setMachine] = useState(asked.machine);
  const [time, setTime] = useState(localTime(asked.at));

  function submit(event: FormEvent): void {
    event.preventDefault();
    onAsk({
      machineGroup,
      machine: machineGroup ? '' : machine.trim(),
      at: time && new Date(time).toISOString(),
    });
  }
  const options = machineGroups.map(({ id, name, deleted }) => ({
    value: id,
    label: deleted ? `${name} (deleted ${formatTime(deleted, 'day')})` : name,
  }));
  return (
    <form onSubmit={submit}>
      <Group gap="sm" align="end">
        <NativeSelect
          label="Machine group"
          flex="1 1 14rem"
          miw={0}
          data={[...options, { value: '', label: 'Find by host name' }]}
          value={machineGroup}
          onChange={({ target }) => setMachineGroup(target.value)}
        />
        {!machineGroup && (
          <TextInput
            label="Host name"
            flex="1 1 10rem"
            required
            withAsterisk={false}
            value={machine}
            onChange={({ target }) => setMachine(target.value)}
          />
        )}
        <TextInput
          label="Time"
          type="datetime-local"
          step={1}
          max="9999-12-31T00:00"
          flex="1 1 14rem"
          value={time}
          onChange={({ target }) => setTime(target.value)}
        />
        <Button type="submit">Show list</Button>
      </Group>
    </form>
  );
}
