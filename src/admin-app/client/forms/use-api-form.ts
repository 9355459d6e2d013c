import { type FormValidateInput, useForm, type UseFormReturnType } from '@mantine/form';
import type { SubmitEventHandler } from 'react';
import { ApiError } from '../api/http.js';
import { type ChangeOptions, useChange } from '../api/use-change.js';

interface Options<Values, Answer> extends Omit<ChangeOptions<Answer>, 'onError'> {
  /** Named as the API names them, so that its errors find their field. */
  initialValues: Values;
  validate?: FormValidateInput<Values>;
  submit: (values: Values) => Promise<Answer>;
}

export interface Submission {
  onSubmit: SubmitEventHandler<HTMLFormElement>;
  pending: boolean;
  /** A failure that belongs to no field. */
  error: Error | null;
}

export interface ApiForm<Values, Answer = unknown> extends Submission {
  values: Values;
  set: UseFormReturnType<Values>['setFieldValue'];
  /** The server's answer, once it has accepted the form. */
  answer: Answer | undefined;
  field: UseFormReturnType<Values>['getInputProps'];
}

/** "posix.uid must be …" reads "Must be …" under its own label. */
function besideField({ message, body: { field } }: ApiError): string {
  const reason = message.startsWith(`${field} `) ? `${message.slice(`${field} `.length)}.` : message;
  const plain = reason.replace('this userName', 'this username').replace('this displayName', 'this name');
  return plain.charAt(0).toUpperCase() + plain.slice(1);
}

function inputFor(error: Error | null, values: object): string | undefined {
  const path = error instanceof ApiError ? error.body.field?.replace(/\[\d+\].*/, '') : undefined;
  return path && path.split('.')[0]! in values ? path : undefined;
}

/** A form whose values go to the admin API, and whose fields show the server's objections. */
export function useApiForm<Values extends Record<string, unknown>, Answer>({
  initialValues,
  validate,
  submit,
  ...options
}: Options<Values, Answer>): ApiForm<Values, Answer> {
  const form = useForm<Values>({ initialValues, validate });
  const focus = (path: string | undefined): void => form.getInputNode(path ?? '')?.focus();
  const change = useChange(submit, {
    ...options,
    onError(error) {
      const path = inputFor(error, initialValues);
      if (path) form.setErrors({ [path]: besideField(error as ApiError) });
      focus(path);
    },
  });
  return {
    values: form.values,
    set: form.setFieldValue,
    answer: change.data,
    field: form.getInputProps,
    pending: change.isPending,
    error: inputFor(change.error, initialValues) ? null : change.error,
    onSubmit: form.onSubmit(
      (values) => change.mutate(values),
      (errors) => focus(Object.keys(errors)[0]),
    ),
  };
}
