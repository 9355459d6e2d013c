import type { ReactNode } from 'react';
import { EnrolmentForm } from './enrolment-form.js';
import { EntryPage } from './entry-page.js';
import { useSignOut } from './session.js';

/** Stands in for every page until someone has the second factor that a policy asks for. */
export function EnrolmentPage({ onDone }: { onDone: () => void }): ReactNode {
  return (
    <EntryPage title="Set up a second factor" description="Your organization requires one.">
      <EnrolmentForm onDone={onDone} onCancel={useSignOut()} />
    </EntryPage>
  );
}
