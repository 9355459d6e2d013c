import { IconSend, IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { RequestableGroupView, RequestView } from '../../../requests/request.dto.js';
import { send } from '../api/http.js';
import { type Column, DataTable } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { NameCell } from '../components/name-cell.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { chosenEnd, MEMBERSHIP_CHECKS, membershipValues } from '../groups/membership-values.js';
import { CappedEndFields } from '../managers/capped-end-fields.js';
import { useOwnOrganizationPath } from '../managers/paths.js';
import { formatEndDate } from '../users/days.js';
import { REQUEST_COLUMNS } from './request-columns.js';

export function OwnRequests({ requests }: { requests: RequestView[] }): ReactNode {
  const path = `${useOwnOrganizationPath()}/requests`;
  const withdrawButton = ({ id, status, group }: RequestView): ReactNode =>
    status === 'open' && (
      <ConfirmButton
        label={`Withdraw the request for ${group.displayName}`}
        title="Withdraw this request?"
        icon={IconX}
        look="icon"
        run={() => send('DELETE', `${path}/${id}`)}
        done="Request withdrawn"
      >
        You can ask to join <b>{group.displayName}</b> again later.
      </ConfirmButton>
    );
  return (
    <Section title="Your requests">
      <DataTable
        label="Your requests"
        rows={requests}
        columns={REQUEST_COLUMNS}
        action={withdrawButton}
        empty=""
      />
    </Section>
  );
}

function describeStanding({ isMember, expires, isRequested }: RequestableGroupView): string | null {
  if (isRequested) return 'You have asked';
  if (!isMember) return null;
  return expires ? `You are a member until ${formatEndDate(expires)}` : 'You are a member';
}

const GROUP_COLUMNS: Column<RequestableGroupView>[] = [
  { label: 'Group', cell: (group) => <NameCell name={group.displayName} detail={describeStanding(group)} /> },
];

export function RequestableGroups({ searchable }: { searchable: boolean }): ReactNode {
  const askButton = (group: RequestableGroupView): ReactNode =>
    !group.isRequested &&
    (!group.isMember || group.expires) && (
      <DialogButton
        label={group.isMember ? 'Ask to stay longer' : 'Ask to join'}
        title={`Request for ${group.displayName}`}
        icon={IconSend}
      >
        {(close) => <RequestForm group={group} close={close} />}
      </DialogButton>
    );
  return (
    <Section title="Groups that take requests">
      <PagedTable
        label="Groups that take requests"
        path={`${useOwnOrganizationPath()}/requestable-groups`}
        columns={GROUP_COLUMNS}
        action={askButton}
        searchable={searchable}
        empty="No group takes requests."
      />
    </Section>
  );
}

function RequestForm({ group, close }: { group: RequestableGroupView; close: () => void }): ReactNode {
  const path = `${useOwnOrganizationPath()}/groups/${group.id}/requests`;
  const form = useApiForm({
    initialValues: membershipValues(),
    validate: MEMBERSHIP_CHECKS,
    submit: (values) => send('POST', path, { reason: values.reason.trim(), expires: chosenEnd(values) }),
    done: 'Request sent',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Send" onCancel={close}>
      <TextField
        of={form}
        name="reason"
        label="Reason"
        description="The group's managers and the admins see this."
        first
      />
      <CappedEndFields of={form} maxDays={group.maxDays} />
    </Form>
  );
}
