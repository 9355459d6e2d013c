import { Badge, Text } from '@mantine/core';
import { isNotEmpty } from '@mantine/form';
import { IconMail } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { MailStatusView, MailView } from '../../../mail/mail.dto.js';
import { send } from '../api/http.js';
import { useResource } from '../api/use-resource.js';
import type { Column } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { Facts } from '../components/facts.js';
import { Loaded } from '../components/loaded.js';
import { NameCell } from '../components/name-cell.js';
import { Notice } from '../components/notice.js';
import { Page } from '../components/page.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { formatTime, Time } from '../components/time.js';
import { UrlSelect } from '../components/url-select.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { WithDetails } from '../components/with-details.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

const REFRESH_MS = 3000;

const STATES: Record<MailView['state'], { label: string; color: string }> = {
  queued: { label: 'Waiting', color: 'yellow' },
  sent: { label: 'Sent', color: 'green' },
  failed: { label: 'Failed', color: 'red' },
  cancelled: { label: 'Cancelled', color: 'gray' },
};

function explain({ error, nextAttemptAt }: MailView): string[] {
  if (!error) return [];
  return nextAttemptAt ? [error, `Next attempt: ${formatTime(nextAttemptAt, 'second')}`] : [error];
}

const COLUMNS: Column<MailView>[] = [
  { label: 'To', cell: ({ to }) => <NameCell name={to} /> },
  { label: 'Subject', cell: (mail) => <WithDetails details={explain(mail)}>{mail.subject}</WithDetails> },
  {
    label: 'State',
    short: true,
    cell: ({ state }) => <Badge color={STATES[state].color}>{STATES[state].label}</Badge>,
  },
  { label: 'Queued', short: true, cell: ({ created }) => <Time at={created} /> },
];

export function MailPage(): ReactNode {
  const path = `${useOrganizationPath()}/mail`;
  const status = useResource<MailStatusView>(path);
  const [state] = useUrlParameter('state');
  return (
    <Page
      title="Mail"
      description="The invitations, reminders and notices that Rollcall has sent for this organization."
      actions={
        status.data?.enabled && (
          <DialogButton label="Send a test mail" icon={IconMail}>
            {(close) => <TestMailForm path={path} close={close} />}
          </DialogButton>
        )
      }
    >
      <Loaded query={status}>{(answer) => <Status of={answer} />}</Loaded>
      <Section title="The last 30 days">
        <PagedTable
          label="Mails"
          path={`${path}/messages`}
          filters={{ state }}
          columns={COLUMNS}
          refreshMs={REFRESH_MS}
          empty="No mail has been sent."
          controls={
            <UrlSelect
              parameter="state"
              label="State"
              unset="Any state"
              options={Object.entries(STATES).map(([value, { label }]) => ({ value, label }))}
            />
          }
        />
      </Section>
    </Page>
  );
}

function Status({ of: { enabled, from, origin, reachableAdmins } }: { of: MailStatusView }): ReactNode {
  if (!enabled)
    return <Notice kind="info">Mail is off. To turn it on, set SMTP_URL and MAIL_FROM on the server.</Notice>;
  return (
    <Section>
      <Facts of={{ Sender: from, 'Links lead to': origin }} />
      {origin !== location.origin && (
        <Notice kind="warning">
          Links in mails do not lead to the address that you are using. Set PUBLIC_URL on the server.
        </Notice>
      )}
      {reachableAdmins === 0 && (
        <Notice kind="warning">
          No admin of this organization has an email address, so nobody is told of silent machines or of
          tokens that end.
        </Notice>
      )}
    </Section>
  );
}

function TestMailForm({ path, close }: { path: string; close: () => void }): ReactNode {
  const form = useApiForm({
    initialValues: { to: '' },
    validate: { to: isNotEmpty('Enter an email address.') },
    submit: ({ to }) => send('POST', `${path}/test`, { to: to.trim() }),
    done: 'Test mail queued',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Send" onCancel={close}>
      <Text size="sm">The list shows within a few seconds whether the mail server has taken it.</Text>
      <TextField of={form} name="to" label="Email address" kind="email" first />
    </Form>
  );
}
