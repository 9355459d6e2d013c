import { Button } from '@mantine/core';
import { IconChecklist } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { Link, useNavigate } from 'react-router';
import type { ManagedMemberView, ReviewList, ReviewResult } from '../../../groups/managers/managers.dto.js';
import { send } from '../api/http.js';
import type { GroupView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { DataTable } from '../components/data-table.js';
import { counted, formatNumber } from '../components/format.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { Page } from '../components/page.js';
import { Pager } from '../components/pager.js';
import { Section } from '../components/section.js';
import { formatTime } from '../components/time.js';
import { useSelection } from '../components/use-selection.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { MEMBER_COLUMNS } from './member-columns.js';
import { useGroupPage, useGroupPath } from './paths.js';

const PAGE_SIZE = 100;

export function describeReview({ reviewed, reviewedBy }: GroupView): string {
  return reviewed ? `${formatTime(reviewed, 'day')}, by ${reviewedBy}` : 'Never';
}

export function ReviewButton({ group }: { group: GroupView }): ReactNode {
  const to = `${useGroupPage()(group.id)}/review`;
  return (
    <Button component={Link} to={to} variant="default" leftSection={<IconChecklist size={16} />}>
      Review members
    </Button>
  );
}

export function ReviewPage(): ReactNode {
  const path = useGroupPath();
  const pageOf = useGroupPage();
  const list = useResource<ReviewList>(`${path}/review`);
  return (
    <Loaded query={useResource<GroupView>(path)}>
      {(group) => (
        <Page
          title={`Review ${group.displayName}`}
          description="Tick those who should leave. You confirm that all the others still belong in this group, and that is recorded."
          parent={{ to: pageOf(group.id), label: group.displayName }}
        >
          <Loaded query={list}>
            {(latest) => (
              <ReviewForm latest={latest} reload={() => void list.refetch()} groupPage={pageOf(group.id)} />
            )}
          </Loaded>
        </Page>
      )}
    </Loaded>
  );
}

interface FormProps {
  latest: ReviewList;
  reload: () => void;
  groupPage: string;
}

function ReviewForm({ latest, reload, groupPage }: FormProps): ReactNode {
  const path = `${useGroupPath()}/review`;
  const navigate = useNavigate();
  // A newer list replaces this one only when the reviewer asks, so that they never confirm someone unseen.
  const [shown, setShown] = useState(latest);
  const [page, setPage] = useState(1);
  const selection = useSelection(path);
  const remove = shown.members.map(({ id }) => id).filter(selection.has);
  const form = useApiForm({
    initialValues: {},
    submit: () =>
      send<ReviewResult>('POST', path, { list: shown.id, remove }).catch((error: unknown) => {
        reload();
        throw error;
      }),
    done: ({ confirmed, removed }) =>
      `${counted(confirmed, 'member')} confirmed, ${formatNumber(removed)} removed`,
    leaves: true,
    onSuccess: () => void navigate(groupPage),
  });
  const isStale = latest.id !== shown.id;
  const staying = counted(shown.members.length - remove.length, 'member');
  return (
    <Section>
      <Form
        of={form}
        action={
          remove.length > 0
            ? `Remove ${formatNumber(remove.length)} and confirm ${staying}`
            : `Confirm ${staying}`
        }
        disabled={isStale}
        onCancel={() => void navigate(groupPage)}
      >
        <DataTable<ManagedMemberView>
          label="Members"
          rows={shown.members.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE)}
          columns={MEMBER_COLUMNS}
          selectable={{ selection, name: ({ displayName }) => displayName }}
          empty="This group has no members."
        />
        <Pager label="Members" page={page} size={PAGE_SIZE} total={shown.members.length} onChange={setPage} />
        {isStale && (
          <Notice kind="warning">
            The members have changed.{' '}
            <Button
              size="compact-sm"
              variant="default"
              onClick={() => {
                setShown(latest);
                setPage(1);
              }}
            >
              Show the new list
            </Button>
          </Notice>
        )}
      </Form>
    </Section>
  );
}
