import { Button } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { OwnPasskeysView } from '../../../sessions/passkeys/passkey.dto.js';
import { useResource } from '../api/use-resource.js';
import { EnrolmentForm } from './enrolment-form.js';
import { EntryPage } from './entry-page.js';
import { PasskeySignInButton } from './passkeys/passkey-buttons.js';
import { AddPasskeyForm, OWN_PASSKEYS } from './passkeys/passkey-forms.js';
import { whyNoPasskeys } from './passkeys/webauthn.js';
import { useSignOut } from './session.js';

/** Shown in place of every other page until the user has set up the second factor that a policy requires. */
export function EnrolmentPage({ onDone }: { onDone: () => void }): ReactNode {
  const signOut = useSignOut();
  const own = useResource<OwnPasskeysView>(OWN_PASSKEYS).data;
  const [wantsPasskey, setWantsPasskey] = useState(false);
  if (own?.allowed && !own.proofs.includes('password') && !wantsPasskey) {
    return (
      <EntryPage
        title="Sign in with your passkey"
        description="Your organization requires a second factor, and yours is a passkey."
      >
        <PasskeySignInButton onDone={onDone} />
        <Button variant="subtle" onClick={signOut}>
          Sign out
        </Button>
      </EntryPage>
    );
  }
  return (
    <EntryPage title="Set up a second factor" description="Your organization requires one.">
      {own && wantsPasskey ? (
        <AddPasskeyForm own={own} onDone={onDone} close={() => setWantsPasskey(false)} />
      ) : (
        <>
          {own?.allowed && !own.hasFactor && !whyNoPasskeys() && (
            <Button variant="default" onClick={() => setWantsPasskey(true)}>
              Use a passkey instead of an app
            </Button>
          )}
          <EnrolmentForm onDone={onDone} onCancel={signOut} />
        </>
      )}
    </EntryPage>
  );
}
