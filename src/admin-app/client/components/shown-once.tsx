import { Button, Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { Copyable } from './copyable.js';
import { useKeepDialogOpen } from './keep-dialog-open.js';
import { Notice } from './notice.js';

interface Props {
  label: string;
  secret: string;
  close: () => void;
  /** The warning. */
  children: ReactNode;
}

/** A dialog's last step: a secret that the server cannot show again. Only Done closes it. */
export function ShownOnce({ label, secret, close, children }: Props): ReactNode {
  useKeepDialogOpen();
  return (
    <Stack>
      <Notice kind="warning">{children}</Notice>
      <Copyable label={label} text={secret} wrap autoFocus />
      <Group justify="end" mt="xs">
        <Button onClick={close}>Done</Button>
      </Group>
    </Stack>
  );
}
