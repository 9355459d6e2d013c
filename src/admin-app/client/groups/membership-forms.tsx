import { Checkbox, type ComboboxItem, Select, Text } from '@mantine/core';
import { isNotEmpty } from '@mantine/form';
import type { ReactNode } from 'react';
import type { GroupView, MembersChanged, MembershipBody, MembershipView } from '../api/types.js';
import { counted } from '../components/format.js';
import { Notice } from '../components/notice.js';
import { useSuggestions } from '../components/use-suggestions.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { changeMembers, describeAdded, describeUpdated } from './members.js';
import { MembershipEndFields, MembershipFields } from './membership-fields.js';
import {
  chosenEnd,
  givenTerms,
  MEMBERSHIP_CHECKS,
  type MembershipValues,
  membershipValues,
} from './membership-values.js';

interface AddProps<Item> {
  /** What to choose: a person for a group, or a group for people. */
  label: 'Person' | 'Group';
  /** The list that the server searches. */
  path: string;
  option: (item: Item) => ComboboxItem;
  add: (chosenId: string, terms: MembershipBody) => Promise<MembersChanged>;
  /** How the end is first set. */
  ends: MembershipValues['ends'];
  close: () => void;
  children?: ReactNode;
}

export function AddMembershipForm<Item>(props: AddProps<Item>): ReactNode {
  const { label, path, option, add, ends, close, children } = props;
  const suggestions = useSuggestions<Item>(path, option);
  const form = useApiForm({
    initialValues: { chosen: '', ...membershipValues(), ends },
    validate: { chosen: isNotEmpty(`Choose a ${label.toLowerCase()}.`), ...MEMBERSHIP_CHECKS },
    submit: (values) => add(values.chosen, givenTerms(values)),
    done: describeAdded,
    onSuccess: close,
  });
  return (
    <Form of={form} action="Add" onCancel={close}>
      {children}
      <Select label={label} {...suggestions} {...form.field('chosen')} />
      <MembershipFields of={form} />
    </Form>
  );
}

type AddToGroupProps = { userIds: string[] } & Pick<AddProps<GroupView>, 'ends' | 'close' | 'children'>;

export function AddToGroupForm({ userIds, ...rest }: AddToGroupProps): ReactNode {
  const base = useOrganizationPath();
  return (
    <AddMembershipForm<GroupView>
      label="Group"
      path={`${base}/groups`}
      option={({ id, displayName }) => ({ value: id, label: displayName })}
      add={(groupId, terms) => changeMembers(base, groupId, { add: userIds, ...terms })}
      {...rest}
    />
  );
}

interface EditProps {
  groupId: string;
  userIds: string[];
  /** One member's present end and reason. Without it, a blank reason keeps each member's own. */
  stored?: MembershipView;
  close: () => void;
}

export function EditMembershipForm({ groupId, userIds, stored, close }: EditProps): ReactNode {
  const base = useOrganizationPath();
  const form = useApiForm<MembershipValues, MembersChanged>({
    initialValues: { ...membershipValues(stored), ...(!stored && { ends: 'day' }) },
    validate: MEMBERSHIP_CHECKS,
    submit: (values) =>
      changeMembers(base, groupId, {
        add: userIds,
        expires: chosenEnd(values),
        reason: values.reason.trim() || (stored ? null : undefined),
      }),
    done: (changed) => (changed.added > 0 ? describeAdded(changed) : describeUpdated(changed)),
    onSuccess: close,
  });
  return (
    <Form of={form} action="Save" onCancel={close}>
      <MembershipFields of={form} />
    </Form>
  );
}

/** Moves the ends of a whole group, as when a course runs longer. */
export function ExtendMembershipsForm({ groupId, close }: { groupId: string; close: () => void }): ReactNode {
  const base = useOrganizationPath();
  const form = useApiForm<MembershipValues & { all: boolean }, MembersChanged>({
    initialValues: { ...membershipValues(), ends: 'day', all: false },
    validate: MEMBERSHIP_CHECKS,
    submit: (values) =>
      changeMembers(base, groupId, { extend: values.all ? 'all' : 'ending', expires: chosenEnd(values) }),
    done: describeUpdated,
    onSuccess: ({ disabledSooner }) => void (disabledSooner || close()),
  });
  const disabledSooner = form.answer?.disabledSooner;
  if (disabledSooner) {
    return (
      <Notice kind="warning">
        The memberships are extended, but {counted(disabledSooner, 'member has', 'members have')} an earlier
        end date on their account, and cannot log in after it. An admin can move it on each user’s page.
      </Notice>
    );
  }
  return (
    <Form of={form} action="Extend" onCancel={close}>
      <Text size="sm">Every membership that would end sooner gets this end.</Text>
      <MembershipEndFields of={form} mustEnd />
      <Checkbox
        label="Also give it to members who have no end"
        radius="sm"
        {...form.field('all', { type: 'checkbox' })}
      />
    </Form>
  );
}
