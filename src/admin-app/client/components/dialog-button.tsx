import { ActionIcon, Button, Modal, Tooltip } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import type { Icon } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { SetKeepOpen } from './keep-dialog-open.js';

interface Props {
  label: string;
  icon: Icon;
  /** `icon` shows only the icon, for a table's rows. */
  look?: 'filled' | 'default' | 'icon';
  /** The dialog's title. It defaults to the label. */
  title?: string;
  wide?: boolean;
  /** Mounted only while the dialog is open, so that its state is gone when the dialog closes. */
  children: (close: () => void) => ReactNode;
}

export function DialogButton({
  label,
  icon: Glyph,
  look = 'default',
  title = label,
  wide,
  children,
}: Props): ReactNode {
  const [opened, { open, close }] = useDisclosure();
  const [keepOpen, setKeepOpen] = useState(false);
  return (
    <>
      {look === 'icon' ? (
        <Tooltip label={label} disabled={opened}>
          <ActionIcon variant="subtle" color="gray" aria-label={label} onClick={open}>
            <Glyph size={18} />
          </ActionIcon>
        </Tooltip>
      ) : (
        <Button variant={look} leftSection={<Glyph size={16} />} onClick={open}>
          {label}
        </Button>
      )}
      <Modal
        opened={opened}
        onClose={close}
        closeOnEscape={!keepOpen}
        withCloseButton={!keepOpen}
        title={title}
        size={wide ? '44rem' : 'md'}
        transitionProps={{ exitDuration: 0 }}
      >
        <SetKeepOpen value={setKeepOpen}>{children(close)}</SetKeepOpen>
      </Modal>
    </>
  );
}
