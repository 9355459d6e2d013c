import { Badge, Group, Text } from '@mantine/core';
import { IconPencil, IconShieldCheck, IconShieldOff } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { PolicyName } from '../../../policies/policy-rules.js';
import { send } from '../api/http.js';
import { NOTHING_CHANGED } from '../api/use-change.js';
import { DialogButton } from '../components/dialog-button.js';
import { counted } from '../components/format.js';
import { Section } from '../components/section.js';
import { wholeNumber } from '../forms/api-values.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

export interface PolicyText {
  name: PolicyName;
  title: string;
  effect: string;
  /** Absent for a policy that is only on or off. */
  amount?: { label: string; unit: '%' | 'days'; suggested: number };
}

interface Props {
  policy: PolicyText;
  value: number | boolean | undefined;
}

export function PolicySection({ policy, value }: Props): ReactNode {
  const { name, title, effect, amount } = policy;
  const path = `${useOrganizationPath()}/policies/${name}`;
  const isOn = value !== undefined && value !== false;
  const limit = typeof value === 'number' && (amount?.unit === '%' ? `${value}%` : counted(value, 'day'));
  const state = (
    <Badge color={isOn ? 'green' : 'gray'}>{isOn ? (limit ? `On: ${limit}` : 'On') : 'Off'}</Badge>
  );
  return (
    <Section title={title} description={effect} action={state}>
      <Group gap="xs">
        {(amount || !isOn) && (
          <DialogButton
            label={isOn ? 'Change' : 'Turn on'}
            title={title}
            icon={isOn ? IconPencil : IconShieldCheck}
          >
            {(close) => <PolicyForm {...{ policy, value, path, close }} />}
          </DialogButton>
        )}
        {isOn && (
          <ConfirmButton
            label="Turn off"
            action="Turn off"
            title={title}
            icon={IconShieldOff}
            run={() => send('DELETE', path)}
            done="Policy turned off"
          >
            The policy stops applying at once.
          </ConfirmButton>
        )}
      </Group>
    </Section>
  );
}

function PolicyForm({ policy, value, path, close }: Props & { path: string; close: () => void }): ReactNode {
  const { effect, amount } = policy;
  const form = useApiForm({
    // The request's whole body is the value, so the API's errors name the field "body".
    initialValues: amount ? { body: String(value ?? amount.suggested) } : {},
    async submit({ body }: { body?: string }) {
      const newValue = wholeNumber(body?.trim()) ?? true;
      await send('POST', path, { toJSON: () => newValue });
      return newValue;
    },
    done: (newValue) => (newValue === value ? NOTHING_CHANGED : 'Policy saved'),
    onSuccess: close,
  });
  return (
    <Form of={form} action="Save" onCancel={close}>
      <Text size="sm">{effect}</Text>
      {amount && (
        <TextField of={form} name="body" label={amount.label} unit={amount.unit} kind="number" first />
      )}
    </Form>
  );
}
