import { Modal, Switch, Text } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import { send } from '../api/http.js';
import type { ScimSwitch } from '../api/types.js';
import { notifyOfError, useChange } from '../api/use-change.js';
import { Copyable } from '../components/copyable.js';
import { Section } from '../components/section.js';
import { Confirmation } from '../forms/confirmation.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

export function EndpointSection({ enabled, endpoint }: Required<ScimSwitch>): ReactNode {
  const path = `${useOrganizationPath()}/scim`;
  const [asking, { open: ask, close }] = useDisclosure();
  // The switch moves as soon as it is clicked, and moves back if the server refuses.
  const [enabling, setEnabling] = useState(false);
  const enable = useChange(() => send('PUT', path, { enabled: true }), { onError: notifyOfError });

  function switchOn(): void {
    setEnabling(true);
    enable.mutate(undefined, { onSettled: () => setEnabling(false) });
  }

  return (
    <Section>
      <div>
        <Switch
          label="Enable SCIM provisioning"
          size="md"
          fw={650}
          w="fit-content"
          checked={enabled || enabling}
          onChange={({ target }) => (target.checked ? switchOn() : ask())}
        />
        <Text size="sm" c="dimmed" mt="xs">
          {enabled
            ? 'Clusters read users and groups from this endpoint with a bearer token. Nothing can be changed through SCIM.'
            : 'SCIM is off, so every request is refused. Switch it on to get the endpoint.'}
        </Text>
      </div>
      {enabled && <Copyable label="Endpoint URL" text={endpoint} wrap />}
      <Modal opened={asking} onClose={close} title="Disable SCIM provisioning?">
        <Confirmation action="Disable" run={() => send('PUT', path, { enabled: false })} close={close}>
          Every cluster and other consumer will stop syncing at once, so later changes, removals included,
          will not reach them. The tokens are kept, and work again when you switch it back on.
        </Confirmation>
      </Modal>
    </Section>
  );
}
