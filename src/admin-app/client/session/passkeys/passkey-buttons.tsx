import { Button } from '@mantine/core';
import { IconFingerprint } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../../api/http.js';
import type { SessionView } from '../../api/types.js';
import { useChange } from '../../api/use-change.js';
import { Notice } from '../../components/notice.js';
import { beginSession } from '../session.js';
import type { PasswordLink } from '../use-password-link.js';
import { createPasskey, signInWithPasskey, whyNoPasskeys } from './webauthn.js';

/** Shows nothing where passkeys cannot work. The profile says why. */
export function PasskeySignInButton({ onDone }: { onDone?: () => void }): ReactNode {
  if (whyNoPasskeys()) return null;
  return (
    <PasskeyButton
      label="Sign in with a passkey"
      variant="default"
      run={async () => send('POST', '/auth/passkey', { credential: await signInWithPasskey() })}
      onSuccess={(session) => {
        beginSession(session);
        onDone?.();
      }}
    />
  );
}

export function AcceptWithPasskeyButton({ link, code }: { link: PasswordLink; code: string }): ReactNode {
  async function accept(): Promise<SessionView> {
    const credential = await createPasskey(await link.submit('/invitation/passkey/options', { code }));
    return link.submit('/invitation/passkey', { credential });
  }
  return <PasskeyButton label="Create a passkey" variant="filled" run={accept} onSuccess={link.openApp} />;
}

interface Props {
  label: string;
  variant: 'default' | 'filled';
  run: () => Promise<SessionView>;
  onSuccess: (session: SessionView) => void;
}

function PasskeyButton({ label, variant, run, onSuccess }: Props): ReactNode {
  const change = useChange(run, { leaves: true, onSuccess });
  return (
    <>
      <Button
        variant={variant}
        leftSection={<IconFingerprint size={16} />}
        loading={change.isPending}
        onClick={() => change.mutate()}
      >
        {label}
      </Button>
      {change.error && <Notice kind="error">{change.error.message}</Notice>}
    </>
  );
}
