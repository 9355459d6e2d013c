import { Text } from '@mantine/core';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { ComponentProps, ReactNode } from 'react';
import type { PreviewView } from '../../../organizations/impact.js';
import { send } from '../api/http.js';
import type { ChangeOptions } from '../api/use-change.js';
import { DialogButton } from '../components/dialog-button.js';
import { Loaded } from '../components/loaded.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { ImpactNotice } from './impact-notice.js';

export interface ApiRequest {
  method: string;
  path: string;
  body?: object;
}

interface Props<Answer> extends Omit<ChangeOptions<Answer>, 'onError'> {
  action: string;
  request: ApiRequest;
  close: () => void;
  /** What will follow. */
  children: ReactNode;
}

function sendWith<Answer>({ method, path, body }: ApiRequest, flag?: 'preview' | 'confirm'): Promise<Answer> {
  return send<Answer>(method, flag ? `${path}${path.includes('?') ? '&' : '?'}${flag}=true` : path, body);
}

function usePreview(request: ApiRequest): UseQueryResult<PreviewView> {
  return useQuery({
    queryKey: ['preview', request],
    queryFn: () => sendWith<PreviewView>(request, 'preview'),
    // Not again after the change, when its subject may be gone.
    staleTime: 'static',
  });
}

/** Whom a request would take from each cluster. */
export function ImpactPreview({ request }: { request: ApiRequest }): ReactNode {
  return <Loaded query={usePreview(request)}>{({ impact }) => <ImpactNotice impact={impact} />}</Loaded>;
}

/** A dialog's body that shows a request's impact before it sends it. */
export function RemovalConfirmation<Answer>(props: Props<Answer>): ReactNode {
  const { action, request, close, children, ...options } = props;
  const preview = usePreview(request);
  // Only what was shown is confirmed. If it has grown past the limit since, the guard asks.
  const isLarge = preview.data?.impact.needsConfirmation;
  const form = useApiForm({
    initialValues: {},
    submit: () => sendWith<Answer>(request, isLarge ? 'confirm' : undefined),
    onSuccess: close,
    ...options,
  });
  return (
    <Form
      of={{ ...form, pending: form.pending || preview.isPending }}
      action={isLarge ? `${action} anyway` : action}
      danger
      onCancel={close}
    >
      <Text size="sm">{children}</Text>
      <ImpactPreview request={request} />
    </Form>
  );
}

type ButtonProps<Answer> = Omit<ComponentProps<typeof DialogButton>, 'children'> &
  Omit<Props<Answer>, 'close' | 'action'> & { action?: string };

/** As `ConfirmButton`, for a change that can take people from a cluster. */
export function RemovalButton<Answer>(props: ButtonProps<Answer>): ReactNode {
  const { label, icon, look, title, wide, action = label.split(' ')[0]!, ...question } = props;
  return (
    <DialogButton {...{ label, icon, look, title, wide }}>
      {(close) => <RemovalConfirmation {...{ action, close }} {...question} />}
    </DialogButton>
  );
}
