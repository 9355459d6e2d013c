import { Button, Group } from '@mantine/core';
import { IconPencil, IconPlugConnected, IconPlus, IconTrash } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useParams } from 'react-router';
import type { AuthMethodView, ConnectionTest } from '../../../sessions/oidc/methods/auth-method.dto.js';
import { send } from '../api/http.js';
import { useResource } from '../api/use-resource.js';
import { Copyable } from '../components/copyable.js';
import { DialogButton } from '../components/dialog-button.js';
import { Facts } from '../components/facts.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { Page } from '../components/page.js';
import { Section } from '../components/section.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { ConnectionTestResult } from './connection-test-result.js';
import { ProviderForm } from './provider-form.js';
import { useSsoOptions } from './use-sso.js';

type Method = Required<AuthMethodView>;

export function SsoPage(): ReactNode {
  const path = `${useOrganizationPath()}/auth-methods/oidc`;
  const organization = useParams().organization!;
  const options = useSsoOptions(organization);
  const methods = useResource<Method[]>(path);
  return (
    <Page
      title="Single sign-on"
      description="Let people sign in through an OpenID Connect provider, such as Google or Entra ID."
      actions={
        <DialogButton label="Add provider" icon={IconPlus} look="filled" wide>
          {(close) => <ProviderForm path={path} close={close} />}
        </DialogButton>
      }
    >
      <Loaded query={options}>
        {({ callbackUrl }) => (
          <Section
            title="At the provider"
            description="Register a web application with the callback address as its redirect URI. Then add its client ID and secret here."
          >
            <Copyable label="Callback address" text={callbackUrl} wrap />
            {!!methods.data?.length && (
              <Copyable
                label="Sign-in page for your people"
                text={new URL(`/sign-in?organization=${organization}`, callbackUrl).href}
                wrap
              />
            )}
          </Section>
        )}
      </Loaded>
      <Loaded query={methods}>
        {(all) => all.map((method) => <ProviderSection key={method.id} path={path} method={method} />)}
      </Loaded>
    </Page>
  );
}

function describeNewUsers({ allowNewUserCreation, allowedDomains }: Method): string {
  if (!allowNewUserCreation) return 'Not created';
  return allowedDomains.length > 0
    ? `Created for verified email addresses at ${allowedDomains.join(', ')}`
    : 'Created for anyone who can sign in at the provider';
}

function ProviderSection({ path, method }: { path: string; method: Method }): ReactNode {
  const { id, displayName, issuer, clientId, scopes } = method;
  const test = useMutation({ mutationFn: () => send<ConnectionTest>('POST', `${path}/${id}/test`) });

  function form(close: () => void): ReactNode {
    const done = (): void => {
      test.reset();
      close();
    };
    return <ProviderForm path={path} method={method} close={done} />;
  }

  const actions = (
    <Group gap="xs">
      <Button
        variant="default"
        leftSection={<IconPlugConnected size={16} />}
        loading={test.isPending}
        onClick={() => test.mutate()}
      >
        Test connection
      </Button>
      <DialogButton label={`Edit ${displayName}`} icon={IconPencil} look="icon" wide>
        {form}
      </DialogButton>
      <ConfirmButton
        label={`Delete ${displayName}`}
        title="Delete this provider?"
        icon={IconTrash}
        look="icon"
        run={() => send('DELETE', `${path}/${id}`)}
        done="Provider deleted"
      >
        Nobody will be able to sign in with <b>{displayName}</b>. The accounts at this provider are unlinked,
        unless another provider here has the same issuer. No user is deleted.
      </ConfirmButton>
    </Group>
  );
  return (
    <Section title={displayName} action={actions}>
      {test.error && <Notice kind="error">{test.error.message}</Notice>}
      {test.data && (
        <ConnectionTestResult path={`${path}/${id}`} result={test.data} testAgain={() => test.mutate()} />
      )}
      <Facts
        of={{ Issuer: issuer, 'Client ID': clientId, Scopes: scopes, 'New users': describeNewUsers(method) }}
      />
    </Section>
  );
}
