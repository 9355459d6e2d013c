import { Checkbox, Stack } from '@mantine/core';
import { isNotEmpty } from '@mantine/form';
import { type ReactNode, useState } from 'react';
import { ApiError, send } from '../api/http.js';
import { queryClient } from '../api/query-client.js';
import { sendAfterPreview } from '../consumers/send-after-preview.js';
import { optionalDaysError } from '../forms/api-values.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { type ApiForm, useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { EnrolMachines } from './enrol-machines.js';
import { bodyOf, changesBetween, type MachineGroupValues, valuesOf } from './machine-group-values.js';
import type { MachineGroupView } from './machine-groups.js';
import { NamedChoice } from './named-choice.js';
import { SudoRuleFields } from './sudo-rule-fields.js';

const SWITCHES = {
  endSessions: {
    label: 'End the processes of anyone who loses their login',
    description: 'Their sessions and jobs on these machines are ended for good, as in a lock-out.',
  },
  homeKeys: {
    label: "Accept keys in users' own ~/.ssh/authorized_keys",
    description: 'A key that is copied there keeps working after it is removed here, until it is revoked.',
  },
  hidesOthers: {
    label: 'Hide people who may not log in',
    description:
      "The machines learn of nobody else, so other people's files show a number in place of a name.",
  },
};

/** Edits `machineGroup`. Without one, it creates a machine group and goes on to the line that enrols machines. */
export function MachineGroupForm({
  machineGroup,
  close,
}: {
  machineGroup?: MachineGroupView;
  close: () => void;
}): ReactNode {
  const base = useOrganizationPath();
  const [initialValues] = useState(() => valuesOf(machineGroup));

  function save(values: MachineGroupValues): Promise<MachineGroupView> {
    const saving = machineGroup
      ? update(`${base}/machine-groups/${machineGroup.id}`, initialValues, values)
      : send<MachineGroupView>('POST', `${base}/machine-groups`, bodyOf(values));
    return saving.catch(pointAtSudoField);
  }

  const form = useApiForm({
    initialValues,
    validate: {
      name: isNotEmpty('Enter a name.'),
      sudo: { group: isNotEmpty('Choose a group.') },
      forgetAfterDays: optionalDaysError,
    },
    submit: save,
    done: machineGroup ? 'Machine group saved' : 'Machine group created',
    onSuccess: machineGroup && close,
  });
  if (form.answer && !machineGroup) return <EnrolMachines machineGroup={form.answer} close={close} />;
  return (
    <Form of={form} action={machineGroup ? 'Save' : 'Create'} onCancel={close}>
      <TextField
        of={form}
        name="name"
        label="Name"
        description="What the machines have in common, such as gpu-cluster."
        first
      />
      <NamedChoice
        path={`${base}/groups`}
        label="Groups that may log in"
        description="You can also choose them later, here or on a group's page."
        placeholder={form.values.login.length > 0 ? 'Add a group' : 'Nobody'}
        value={form.values.login}
        onChange={(groups) => form.set('login', groups)}
      />
      <SudoRuleFields form={form} />
      <Options form={form} />
    </Form>
  );
}

function Options({ form }: { form: ApiForm<MachineGroupValues> }): ReactNode {
  const { hidesOthers, homeKeys, endSessions, forgetAfterDays } = form.values;
  const [startsOpen] = useState(hidesOthers || homeKeys || endSessions || forgetAfterDays !== '');
  return (
    <details open={startsOpen}>
      <summary>More options</summary>
      <Stack mt="sm">
        {Object.entries(SWITCHES).map(([name, texts]) => (
          <Checkbox key={name} radius="sm" {...texts} {...form.field(name, { type: 'checkbox' })} />
        ))}
        <TextField
          of={form}
          name="forgetAfterDays"
          label="Delete silent machines after"
          kind="number"
          unit="days"
          placeholder="Never"
          description="A machine that has been silent for so long is deleted, and must enrol again."
        />
      </Stack>
    </details>
  );
}

/** A list of rules is saved whole, so saving an old copy of it would undo another admin's change. */
async function update(
  path: string,
  before: MachineGroupValues,
  after: MachineGroupValues,
): Promise<MachineGroupView> {
  const body = changesBetween(before, after);
  const changedByOthers = changesBetween(before, valuesOf(await send<MachineGroupView>('GET', path)));
  if (Object.keys(body).some((field) => field in changedByOthers)) {
    await queryClient.invalidateQueries();
    throw new Error(
      'Somebody else has just changed these rules, so nothing was saved. Cancel, and edit them again.',
    );
  }
  return sendAfterPreview({ method: 'PATCH', path, body });
}

/** Turns the API's `sudo[0].commands[1]` into the form's `sudo.0.commands`, so that the error is shown beside it. */
function pointAtSudoField(error: unknown): never {
  const match = error instanceof ApiError && /^sudo\[(\d+)\]\.(\w+)(?:\[(\d+)\])? (.*)/.exec(error.message);
  if (!match) throw error;
  const [, rule, field, command, reason] = match;
  const subject = command ? `Command ${Number(command) + 1}` : 'This';
  throw new ApiError(error.status, { field: `sudo.${rule}.${field}`, message: `${subject} ${reason}.` });
}
