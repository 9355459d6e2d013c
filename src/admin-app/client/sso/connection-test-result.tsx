import { Button, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ConnectionTest } from '../../../sessions/oidc/methods/auth-method.dto.js';
import { send } from '../api/http.js';
import { notifyOfError, useChange } from '../api/use-change.js';
import { Notice } from '../components/notice.js';

interface Props {
  /** The provider's path in the API. */
  path: string;
  result: ConnectionTest;
  testAgain: () => void;
}

/** Shows what a connection test found, and offers to save the setting that would fix the connection. */
export function ConnectionTestResult({ path, result, testAgain }: Props): ReactNode {
  const { ok, secretAccepted, message, tokenEndpointAuthMethod } = result;
  const fix = useChange(() => send('PATCH', path, { tokenEndpointAuthMethod }), {
    done: 'Provider saved',
    onSuccess: testAgain,
    onError: notifyOfError,
  });
  if (ok) return <Notice kind={secretAccepted ? 'success' : 'info'}>{message}</Notice>;
  return (
    <Notice kind="error">
      <Stack gap="xs" align="start">
        {message}
        {tokenEndpointAuthMethod && (
          <Button variant="default" loading={fix.isPending} onClick={() => fix.mutate()}>
            Use {tokenEndpointAuthMethod}
          </Button>
        )}
      </Stack>
    </Notice>
  );
}
