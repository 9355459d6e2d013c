import type { ReactNode } from 'react';
import { EnrolmentForm } from './enrolment-form.js';
import { EntryPage } from './entry-page.js';
import { useSignOut } from './session.js';

/** Shown in place of every other page until the user has set up the second factor that a policy requires. */
export function EnrolmentPage({ onDone }: { onDone: () => void }): ReactNode {
  return (
    <EntryPage title="Set up a second factor" description="Your organization requires one.">
      <EnrolmentForm onDone={onDone} onCancel={useSignOut()} />
    </EntryPage>
  );
}
