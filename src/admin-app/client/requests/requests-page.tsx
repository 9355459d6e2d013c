import { Group, Text } from '@mantine/core';
import { IconCheck, IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { RequestView } from '../../../requests/request.dto.js';
import { send } from '../api/http.js';
import type { Column } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { NameCell } from '../components/name-cell.js';
import { Page } from '../components/page.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { chosenEnd, MEMBERSHIP_CHECKS, membershipValues } from '../groups/membership-values.js';
import { CappedEndFields } from '../managers/capped-end-fields.js';
import { useOwnOrganizationPath } from '../managers/paths.js';
import { useSession } from '../session/session.js';
import { describeEnd, REQUEST_COLUMNS } from './request-columns.js';

const COLUMNS: Column<RequestView>[] = [
  {
    label: 'Person',
    cell: ({ user }) => <NameCell name={user.displayName} detail={user.email ?? user.userName} />,
  },
  ...REQUEST_COLUMNS,
];

export function RequestsPage(): ReactNode {
  const path = `${useOwnOrganizationPath()}/requests`;
  const { role } = useSession();
  const actions = (request: RequestView): ReactNode =>
    request.status === 'open' && (
      <Group gap="xs" wrap="nowrap">
        <DialogButton label="Approve" title="Approve this request?" icon={IconCheck}>
          {(close) => <DecisionForm request={request} verb="approve" close={close} />}
        </DialogButton>
        <DialogButton label="Decline" title="Decline this request?" icon={IconX}>
          {(close) => <DecisionForm request={request} verb="decline" close={close} />}
        </DialogButton>
      </Group>
    );
  return (
    <Page
      title="Requests"
      description="People who ask to join a group. Your own requests are decided by someone else."
      parent={role === 'member' ? { to: '/home', label: 'Home' } : undefined}
    >
      <Section>
        <PagedTable
          label="Requests"
          path={`${path}?own=false`}
          columns={COLUMNS}
          action={actions}
          empty="Nobody has asked yet."
        />
      </Section>
    </Page>
  );
}

interface DecisionProps {
  request: RequestView;
  verb: 'approve' | 'decline';
  close: () => void;
}

function DecisionForm({ request, verb, close }: DecisionProps): ReactNode {
  const path = `${useOwnOrganizationPath()}/requests/${request.id}/${verb}`;
  const { user, group, reason } = request;
  const approves = verb === 'approve';
  const form = useApiForm({
    initialValues: { ...membershipValues(), note: '' },
    validate: MEMBERSHIP_CHECKS,
    submit: (values) =>
      send('POST', path, { expires: chosenEnd(values) ?? undefined, note: values.note.trim() }),
    done: `Request ${verb}d`,
    onSuccess: close,
  });
  return (
    <Form of={form} action={approves ? 'Approve' : 'Decline'} danger={!approves} onCancel={close}>
      <Text size="sm">
        <b>{user.displayName}</b> ({user.userName}) asks to join <b>{group.displayName}</b>: {reason}
      </Text>
      {approves && <CappedEndFields of={form} maxDays={group.maxDays} noEndLabel={describeEnd(request)} />}
      <TextField of={form} name="note" label="Note" description="They will see this." />
    </Form>
  );
}
