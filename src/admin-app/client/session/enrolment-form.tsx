import { Center, Image, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { renderSVG } from 'uqr';
import type { RecoveryCodesView } from '../../../sessions/totp/totp.controller.js';
import { send } from '../api/http.js';
import { Copyable } from '../components/copyable.js';
import { useKeepDialogOpen } from '../components/keep-dialog-open.js';
import { ShownOnce } from '../components/shown-once.js';
import { Hint } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { CodeField } from './code-field.js';
import { PasswordField } from './password-field.js';
import { useSession } from './session.js';

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';

/** 160 random bits. The browser generates them, so that no answer of the server ever contains a seed. */
function newSeed(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(32)), (byte) => BASE32[byte % 32]).join('');
}

function qrCode(seed: string, account: string): string {
  // A QR code has little room, and authenticator apps read a colon as the end of the issuer's name.
  const label = encodeURIComponent([...account.replaceAll(':', ' ')].slice(0, 80).join(''));
  const svg = renderSVG(`otpauth://totp/Rollcall:${label}?secret=${seed}&issuer=Rollcall`, { border: 4 });
  return `data:image/svg+xml,${encodeURIComponent(svg)}`;
}

export function EnrolmentForm({ onDone, onCancel }: { onDone: () => void; onCancel: () => void }): ReactNode {
  const { username, organization } = useSession();
  const [secret] = useState(newSeed);
  const form = useApiForm({
    initialValues: { code: '', password: '' },
    submit: (values) => send<RecoveryCodesView>('POST', '/session/totp', { ...values, secret }),
  });
  // Closing the dialog now would turn the second factor on without showing the recovery codes.
  useKeepDialogOpen(form.pending);
  if (form.answer) {
    return (
      <ShownOnce label="Recovery codes" secret={form.answer.recoveryCodes.join('\n')} close={onDone}>
        Your second factor is on. Keep these codes somewhere safe: each signs you in once without the app, and
        they will not be shown again.
      </ShownOnce>
    );
  }
  return (
    <Form of={form} action="Turn on" onCancel={() => form.pending || onCancel()}>
      <Text size="sm">Scan this with an authenticator app, or give the app the set-up key.</Text>
      <Center>
        <Image
          w={200}
          h={200}
          alt="QR code of the set-up key"
          src={qrCode(secret, `${username} (${organization ?? window.location.hostname})`)}
        />
      </Center>
      <Copyable label="Set-up key" text={secret} wrap />
      <CodeField of={form} description="The six digits that the app now shows." />
      <PasswordField label="Your password" autoComplete="current-password" {...form.field('password')} />
      <Hint>You will be signed out everywhere else.</Hint>
    </Form>
  );
}
