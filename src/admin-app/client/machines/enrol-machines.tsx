import { Checkbox, Stack, Text } from '@mantine/core';
import { IconTerminal2 } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { NewEnrolmentTokenView } from '../../../machines/enrolment/enrolment-token.dto.js';
import { send } from '../api/http.js';
import type { ScimSwitch } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { DialogButton } from '../components/dialog-button.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { ShownOnce } from '../components/shown-once.js';
import { formatTime } from '../components/time.js';
import { AddressNotice, isLoopback } from '../consumers/address-notice.js';
import { optionalDaysError, wholeNumber } from '../forms/api-values.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import type { MachineGroupView } from './machine-groups.js';

interface Props {
  machineGroup: MachineGroupView;
  close: () => void;
}

/** The endpoint begins with the server's public origin, which may differ from the address in the browser. */
function useScimSwitch(): UseQueryResult<Required<ScimSwitch>> {
  return useResource(`${useOrganizationPath()}/scim`);
}

export function ServerAddressNotice({ onlyIfRefused }: { onlyIfRefused?: boolean }): ReactNode {
  const { data } = useScimSwitch();
  const address = data && new URL(data.endpoint);
  return address && !(onlyIfRefused && isLoopback(address)) && <AddressNotice address={address} />;
}

export function EnrolButton({
  machineGroup,
  look,
}: {
  machineGroup: MachineGroupView;
  look?: 'filled';
}): ReactNode {
  return (
    <DialogButton
      label="Enrol machines"
      title={`Enrol machines in ${machineGroup.name}`}
      icon={IconTerminal2}
      look={look}
      wide
    >
      {(close) => <EnrolMachines machineGroup={machineGroup} close={close} />}
    </DialogButton>
  );
}

/** Creates an enrolment token, and shows the line that uses it. */
export function EnrolMachines({ machineGroup, close }: Props): ReactNode {
  const path = `${useOrganizationPath()}/machine-groups/${machineGroup.id}/enrolment-tokens`;
  const scim = useScimSwitch();
  const form = useApiForm({
    initialValues: { name: `Token of ${formatTime(new Date().toISOString(), 'second')}`, duration: '' },
    validate: { duration: optionalDaysError },
    submit: ({ name, duration }) =>
      send<NewEnrolmentTokenView>('POST', path, {
        name: name.trim(),
        duration: wholeNumber(duration.trim() || undefined),
      }),
  });
  const token = form.answer?.token;
  if (token) {
    return (
      <Loaded query={scim}>
        {({ endpoint }) => (
          <InstallLine origin={new URL(endpoint).origin} {...{ token, machineGroup, close }} />
        )}
      </Loaded>
    );
  }
  return (
    <Form of={form} action="Show the line to paste" onCancel={close}>
      <Text size="sm">
        Machines join <b>{machineGroup.name}</b> with an enrolment token. One token enrols any number of
        machines.
      </Text>
      <ServerAddressNotice />
      <TextField of={form} name="name" label="Token name" first autoFocus />
      <TextField
        of={form}
        name="duration"
        label="Expiration"
        kind="number"
        unit="days"
        placeholder="Never"
        description="Optional. Machines that have enrolled keep working after the token expires."
      />
    </Form>
  );
}

function InstallLine({
  origin,
  token,
  machineGroup,
  close,
}: Props & { origin: string; token: string }): ReactNode {
  const [appliesSudo, setAppliesSudo] = useState(false);
  const settings = `ROLLCALL_URL=${origin} ROLLCALL_TOKEN=${token}${appliesSudo ? ' ROLLCALL_SUDO=yes' : ''}`;
  return (
    <Stack>
      <ServerAddressNotice onlyIfRefused />
      <Checkbox
        label="Apply this machine group's sudo rules"
        description="The admins of this organization can then give root on these machines to anyone."
        radius="sm"
        checked={appliesSudo}
        onChange={({ target }) => setAppliesSudo(target.checked)}
      />
      {machineGroup.sudo.length > 0 && !appliesSudo && (
        <Notice kind="info">
          This machine group has sudo rules. Without this choice, the machines ignore them.
        </Notice>
      )}
      <ShownOnce
        label="Install line"
        secret={`curl -fsS ${origin}/node/rollcall-sync | ${settings} sh -s install`}
        close={close}
      >
        Paste this line into a root shell on each machine. Keep it secret, because it holds the token. It is
        shown only once.
      </ShownOnce>
    </Stack>
  );
}
