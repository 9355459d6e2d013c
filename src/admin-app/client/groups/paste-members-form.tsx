import { Textarea } from '@mantine/core';
import type { ReactNode } from 'react';
import { ApiError } from '../api/http.js';
import type { GroupView } from '../api/types.js';
import { Copyable } from '../components/copyable.js';
import { counted } from '../components/format.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { changeMembers, describeAdded } from './members.js';
import { splitNames } from './split-names.js';

export function PasteMembersForm({ group, close }: { group: GroupView; close: () => void }): ReactNode {
  const base = useOrganizationPath();
  const form = useApiForm({
    initialValues: { names: '' },
    validate: { names: (text) => (splitNames(text).length > 0 ? null : 'Enter at least one person.') },
    submit: ({ names }) => changeMembers(base, group.id, { add: splitNames(names) }),
    done: describeAdded,
    onSuccess: close,
  });
  const { unknown = [], ambiguous = [] } = form.error instanceof ApiError ? form.error.body : {};
  const unmatched = unknown.length + ambiguous.length;
  const error = unmatched
    ? new Error(`Nobody was added. Correct or remove the ${counted(unmatched, 'entry', 'entries')} above.`)
    : form.error;
  return (
    <Form of={{ ...form, error }} action="Add" onCancel={close}>
      <Textarea
        label="People"
        description="Usernames, emails, POSIX names or full names: one on each line, or with commas between them."
        placeholder={'ada@example.org\ncbabbage\nZoë Brontë'}
        rows={8}
        spellCheck={false}
        autoCapitalize="none"
        data-autofocus
        {...form.field('names')}
      />
      {unknown.length > 0 && <Copyable label="Not in this organization" text={unknown.join('\n')} />}
      {ambiguous.length > 0 && <Copyable label="Shared by several people" text={ambiguous.join('\n')} />}
    </Form>
  );
}
