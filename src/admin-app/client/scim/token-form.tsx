import { type ComboboxItem, MultiSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { GroupView, NewTokenView } from '../api/types.js';
import { counted } from '../components/format.js';
import { ShownOnce } from '../components/shown-once.js';
import { useSuggestions } from '../components/use-suggestions.js';
import { optionalDaysError, wholeNumber } from '../forms/api-values.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

interface Props {
  path: string;
  /** The organization's policy, if it has one. */
  maxDays: number | undefined;
  close: () => void;
}

function groupOption({ id, displayName }: GroupView): ComboboxItem {
  return { value: id, label: displayName };
}

export function TokenForm({ path, maxDays, close }: Props): ReactNode {
  const suggestions = useSuggestions(`${useOrganizationPath()}/groups`, groupOption);
  const form = useApiForm({
    initialValues: { name: '', duration: String(maxDays ?? ''), groups: [] as string[] },
    validate: { duration: optionalDaysError },
    submit: ({ name, duration, groups }) =>
      send<NewTokenView>('POST', path, {
        name: name.trim(),
        duration: wholeNumber(duration.trim() || undefined),
        groups: groups.length > 0 ? groups : undefined,
      }),
  });
  if (form.answer) {
    return (
      <ShownOnce label="Token" secret={form.answer.token} close={close}>
        Copy this token now and keep it secret. It is shown only once, and cannot be recovered after you close
        this dialog. It sees{' '}
        {form.answer.groupNames ? `only ${form.answer.groupNames.join(', ')}` : 'everyone'}.
      </ShownOnce>
    );
  }
  const lifetime = maxDays
    ? { description: `At most ${counted(maxDays, 'day')}, by this organization's policy.` }
    : {
        description: 'Optional, in days. Leave it blank for a token that never expires.',
        placeholder: 'Never',
      };
  return (
    <Form of={form} action="Create" onCancel={close}>
      <TextField
        of={form}
        name="name"
        label="Name"
        description="What will use the token, such as the cluster's name."
        first
      />
      <TextField of={form} name="duration" label="Expiration" kind="number" unit="days" {...lifetime} />
      <MultiSelect
        {...suggestions}
        label="Limit to groups"
        description="Optional. The token then sees only the members of these groups."
        placeholder={form.values.groups.length > 0 ? 'Add a group' : 'Everyone'}
        {...form.field('groups')}
      />
    </Form>
  );
}
