import type { ComponentProps, ReactNode } from 'react';
import { DialogButton } from '../components/dialog-button.js';
import { Confirmation } from './confirmation.js';

type Props = Omit<ComponentProps<typeof DialogButton>, 'children'> &
  Omit<ComponentProps<typeof Confirmation>, 'close' | 'action'> & {
    /** The text of the dialog's button. It defaults to the label's first word: "Delete" for "Delete token ci". */
    action?: string;
  };

/** A button that asks for confirmation in a dialog before it acts. */
export function ConfirmButton({ label, icon, look, title, wide, action, ...question }: Props): ReactNode {
  return (
    <DialogButton {...{ label, icon, look, title, wide }}>
      {(close) => <Confirmation action={action ?? label.split(' ')[0]!} close={close} {...question} />}
    </DialogButton>
  );
}
