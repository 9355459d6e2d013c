import { Anchor, Button } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { OwnPasskeysView, ProofBody } from '../../../../sessions/passkeys/passkey.dto.js';
import { notifyOfError, useChange } from '../../api/use-change.js';
import { Hint } from '../../forms/fields.js';
import type { ApiForm } from '../../forms/use-api-form.js';
import { goToProvider, useSsoOptions } from '../../sso/use-sso.js';
import { CodeField } from '../code-field.js';
import { PasswordField } from '../password-field.js';
import { useSession } from '../session.js';
import { confirmWithPasskey, whyNoPasskeys } from './webauthn.js';

type ProofValues = { password: string; code: string };

interface Proof {
  /** False while they must first go to their provider. */
  ready: boolean;
  /** The proof to send. It may open the browser's passkey dialog. */
  collect: (values: ProofValues) => Promise<ProofBody>;
  fields: <Values extends ProofValues>(form: ApiForm<Values>) => ReactNode;
}

const LABELS: Record<string, string> = {
  passkey: 'Confirm with a passkey instead',
  password: 'Confirm with your password instead',
  sso: 'Confirm with single sign-on instead',
};

/** The part of a form in which someone proves again who they are, in any of the ways that they have. */
export function useProof({ proofs, hasFactor, reauthenticated }: OwnPasskeysView): Proof {
  const signedInWith = useSession().method ?? 'password';
  const usable = proofs.filter((proof) => proof !== 'passkey' || !whyNoPasskeys());
  const [chosen, choose] = useState(usable.includes(signedInWith) ? signedInWith : (usable[0] ?? 'password'));
  return {
    ready: chosen !== 'sso' || reauthenticated,
    async collect({ password, code }) {
      if (chosen === 'passkey') return { passkey: await confirmWithPasskey() };
      return chosen === 'password' ? { password, code } : {};
    },
    fields: (form) => (
      <>
        {chosen === 'password' && (
          <PasswordField label="Your password" autoComplete="current-password" {...form.field('password')} />
        )}
        {chosen === 'password' && hasFactor && <CodeField of={form} />}
        {chosen === 'passkey' && (
          <Hint>First you will confirm who you are with a passkey that you already have.</Hint>
        )}
        {chosen === 'sso' && !reauthenticated && <SignInAgain />}
        {usable
          .filter((proof) => proof !== chosen)
          .map((proof) => (
            <Anchor
              key={proof}
              component="button"
              type="button"
              size="sm"
              ta="start"
              onClick={() => choose(proof)}
            >
              {LABELS[proof]}
            </Anchor>
          ))}
      </>
    ),
  };
}

function SignInAgain(): ReactNode {
  const methods = useSsoOptions(useSession().organization ?? '').data?.methods ?? [];
  const start = useChange(
    (id: string) => goToProvider('redirect', id, { to: '/profile', reauthenticate: true }),
    {
      leaves: true,
      onError: notifyOfError,
    },
  );
  return (
    <>
      <Hint>To confirm who you are, sign in again. Then open this dialog again within five minutes.</Hint>
      {methods.map(({ id, displayName }) => (
        <Button key={id} variant="default" onClick={() => start.mutate(id)}>
          Sign in again with {displayName}
        </Button>
      ))}
    </>
  );
}
