import { Text } from '@mantine/core';
import { type QueryKey, useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { ComponentProps, ReactNode } from 'react';
import type { Impact, PreviewView } from '../../../organizations/impact.js';
import { ApiError, confirming, send, withQuery } from '../api/http.js';
import { queryClient } from '../api/query-client.js';
import type { ChangeOptions } from '../api/use-change.js';
import { DialogButton } from '../components/dialog-button.js';
import { Loaded } from '../components/loaded.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { ImpactChangedNotice, ImpactNotice } from './impact-notice.js';

export interface ApiRequest {
  method: string;
  path: string;
  body?: object;
}

interface Props<Answer> extends Omit<ChangeOptions<Answer>, 'onError'> {
  action: string;
  request: ApiRequest;
  close: () => void;
  /** Explains what the action will do. */
  children: ReactNode;
}

function previewKey(request: ApiRequest): QueryKey {
  return ['preview', request];
}

function usePreview(request: ApiRequest): UseQueryResult<Impact> {
  const { method, path, body } = request;
  return useQuery({
    queryKey: previewKey(request),
    queryFn: async () => (await send<PreviewView>(method, withQuery(path, { preview: true }), body)).impact,
    // Never reloaded: the numbers must not change unnoticed, and after the change its subject may be gone.
    staleTime: 'static',
  });
}

/** Shows what a request would take from each cluster. */
export function ImpactPreview({ request }: { request: ApiRequest }): ReactNode {
  return <Loaded query={usePreview(request)}>{(impact) => <ImpactNotice impact={impact} />}</Loaded>;
}

/** The body of a dialog that shows a request's impact, and sends the request only if it still has that impact. */
export function RemovalConfirmation<Answer>(props: Props<Answer>): ReactNode {
  const { action, request, close, children, ...options } = props;
  const { data: impact, isPending } = usePreview(request);

  async function submit(): Promise<Answer> {
    try {
      return await send<Answer>(request.method, withQuery(request.path, confirming(impact!)), request.body);
    } catch (error) {
      const newImpact = impactOf(error);
      if (newImpact) {
        // The dialog's own text may quote the page's data, such as a number of members.
        await queryClient.invalidateQueries();
        queryClient.setQueryData(previewKey(request), newImpact);
      }
      throw error;
    }
  }

  const form = useApiForm({ initialValues: {}, submit, onSuccess: close, ...options });
  const hasChanged = impactOf(form.error) !== undefined;
  return (
    <Form
      of={{ ...form, pending: form.pending || isPending, error: hasChanged ? null : form.error }}
      action={impact?.needsConfirmation ? `${action} anyway` : action}
      danger
      disabled={!impact}
      onCancel={close}
    >
      <Text size="sm">{children}</Text>
      {hasChanged && <ImpactChangedNotice />}
      <ImpactPreview request={request} />
    </Form>
  );
}

function impactOf(error: unknown): Impact | undefined {
  return error instanceof ApiError ? error.body.impact : undefined;
}

type ButtonProps<Answer> = Omit<ComponentProps<typeof DialogButton>, 'children'> &
  Omit<Props<Answer>, 'close' | 'action'> & { action?: string };

/** Like `ConfirmButton`, but for a change that can take people from a cluster. */
export function RemovalButton<Answer>(props: ButtonProps<Answer>): ReactNode {
  const { label, icon, look, title, wide, action = label.split(' ')[0]!, ...question } = props;
  return (
    <DialogButton {...{ label, icon, look, title, wide }}>
      {(close) => <RemovalConfirmation {...{ action, close }} {...question} />}
    </DialogButton>
  );
}
