import { Badge, Button } from '@mantine/core';
import { IconInbox } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { InboxView } from '../../../requests/request.dto.js';
import { useResource } from '../api/use-resource.js';
import { useOwnOrganizationPath } from '../managers/paths.js';

/** Shows its children, with the number of open requests, only to someone who decides for a group that takes requests. */
export function WithInbox({ children }: { children: (open: number) => ReactNode }): ReactNode {
  const { data } = useResource<InboxView>(
    `${useOwnOrganizationPath()}/requests/inbox`,
    {},
    { refreshMs: 60_000 },
  );
  return data?.inUse && children(data.open);
}

export function OpenCount({ open }: { open: number }): ReactNode {
  return open > 0 && <Badge size="sm">{open}</Badge>;
}

/** For managers, who have no sidebar. It has no text, so that it fits a phone's header. */
export function InboxButton(): ReactNode {
  return (
    <WithInbox>
      {(open) => (
        <Button
          component={Link}
          to="/requests"
          variant="subtle"
          color="gray"
          px={6}
          flex="none"
          title="Requests"
          aria-label={`Requests: ${open} open`}
        >
          <IconInbox size={20} />
          <OpenCount open={open} />
        </Button>
      )}
    </WithInbox>
  );
}
