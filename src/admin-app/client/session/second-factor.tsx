import { IconShieldLock, IconShieldOff } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import type { OwnTotpView, TotpView } from '../../../sessions/totp/totp.controller.js';
import { send } from '../api/http.js';
import type { UserView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { DialogButton } from '../components/dialog-button.js';
import { counted } from '../components/format.js';
import { Section } from '../components/section.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { Hint } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { CodeField } from './code-field.js';
import { EnrolmentForm } from './enrolment-form.js';
import { PasswordField } from './password-field.js';
import { useSession } from './session.js';

const TITLE = 'Second factor';

function describe({ enabled, recoveryCodesLeft }: TotpView): string {
  return enabled
    ? `On, with ${counted(recoveryCodesLeft, 'recovery code')} left.`
    : 'Off. With it, signing in needs a code from an authenticator app as well as your password.';
}

export function OwnSecondFactor({ factor }: { factor: OwnTotpView }): ReactNode {
  const { enabled } = factor;
  const button = (
    <DialogButton
      label={enabled ? 'Turn off' : 'Set up'}
      title={TITLE}
      icon={enabled ? IconShieldOff : IconShieldLock}
    >
      {(close) => <FactorDialog enabled={enabled} close={close} />}
    </DialogButton>
  );
  return <Section title={TITLE} description={describe(factor)} action={button} />;
}

function FactorDialog({ enabled, close }: { enabled: boolean; close: () => void }): ReactNode {
  // Keep the form that the dialog opened with: it still shows the recovery codes after `enabled` becomes true.
  const [wasEnabled] = useState(enabled);
  return wasEnabled ? <TurnOffForm close={close} /> : <EnrolmentForm onDone={close} onCancel={close} />;
}

function TurnOffForm({ close }: { close: () => void }): ReactNode {
  const form = useApiForm({
    initialValues: { password: '', code: '' },
    submit: (values) => send('POST', '/session/totp/disable', values),
    done: 'Second factor turned off',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Turn off" danger onCancel={close}>
      <Hint>
        To move to another device, or for new recovery codes, turn it off and set it up again. You will be
        signed out everywhere else.
      </Hint>
      <PasswordField
        label="Your password"
        autoComplete="current-password"
        data-autofocus
        {...form.field('password')}
      />
      <CodeField of={form} />
    </Form>
  );
}

/** The section of a user's page where an admin can see and reset their second factor. */
export function UserSecondFactor({ user }: { user: UserView }): ReactNode {
  const path = `${useOrganizationPath()}/users/${user.id}/totp`;
  const factor = useResource<TotpView>(path).data;
  const mayReset = useSession().role === 'platform-admin' || user.role === 'member';
  if (!factor?.enabled) return null;
  const reset = (
    <ConfirmButton
      label="Reset second factor"
      icon={IconShieldOff}
      run={() => send('DELETE', path)}
      done="Second factor reset"
    >
      <b>{user.displayName}</b> will be signed out, and their password alone will then sign them in. Make sure
      that the request really comes from them.
    </ConfirmButton>
  );
  return <Section title={TITLE} description={describe(factor)} action={mayReset && reset} />;
}
