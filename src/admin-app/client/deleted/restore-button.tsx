import { Button, Modal } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { IconArrowBackUp } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { PreviewView } from '../../../organizations/impact.js';
import { ApiError, send, withQuery } from '../api/http.js';
import { notifyOfError, useChange } from '../api/use-change.js';
import { RemovalConfirmation } from '../consumers/removal.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

interface Props {
  ids: string[];
  /** What to call the deleted users or groups, such as "ada" or "3 records". */
  name: string;
  onRestored: () => void;
}

/** Restores with one click, unless that would take people from a cluster. Then it shows the impact and asks. */
export function RestoreButton({ ids, name, onRestored }: Props): ReactNode {
  const request = { method: 'POST', path: `${useOrganizationPath()}/deleted/restore`, body: { ids } };
  const sendWith = <Answer,>(query: Record<string, string | boolean>): Promise<Answer> =>
    send<Answer>(request.method, withQuery(request.path, query), request.body);
  const [isAsking, { open, close }] = useDisclosure();
  const afterRestoring = { done: `Restored ${name}`, onSuccess: onRestored };
  const restoring = useChange((impactId: string) => sendWith({ expect: impactId }), {
    ...afterRestoring,
    // The error carries an impact if the directory has changed since the preview.
    onError: (error) => (error instanceof ApiError && error.body.impact ? open() : notifyOfError(error)),
  });
  const previewing = useMutation({
    mutationFn: () => sendWith<PreviewView>({ preview: true }),
    onSuccess: ({ impact }) => (impact.consumers.length > 0 ? open() : restoring.mutate(impact.id)),
    onError: notifyOfError,
  });
  return (
    <>
      <Button
        variant="default"
        size="xs"
        aria-label={`Restore ${name}`}
        leftSection={<IconArrowBackUp size={14} />}
        loading={previewing.isPending || restoring.isPending}
        onClick={() => previewing.mutate()}
      >
        Restore
      </Button>
      <Modal opened={isAsking} onClose={close} title={`Restore ${name}?`}>
        <RemovalConfirmation action="Restore" request={request} close={close} {...afterRestoring}>
          A restored group gets its names back. Since the deletion, one of those names has meant another
          group. A cluster that asks for it will admit the members of the restored group instead.
        </RemovalConfirmation>
      </Modal>
    </>
  );
}
