import { type FormErrors, type FormValidateInput, useForm, type UseFormReturnType } from '@mantine/form';
import { type SubmitEventHandler, useRef, useState } from 'react';
import { ApiError } from '../api/http.js';
import { type ChangeOptions, useChange } from '../api/use-change.js';

interface Options<Values, Answer> extends Omit<ChangeOptions<Answer>, 'onError'> {
  /** Name the values as the API does, so that its errors appear beside the right field. */
  initialValues: Values;
  validate?: FormValidateInput<Values>;
  submit: (values: Values) => Promise<Answer>;
}

export interface Submission {
  onSubmit: SubmitEventHandler<HTMLFormElement>;
  pending: boolean;
  /** A failure that belongs to no field on screen. */
  error: Error | null;
}

export interface ApiForm<Values, Answer = unknown> extends Submission {
  values: Values;
  set: UseFormReturnType<Values>['setFieldValue'];
  /** The server's answer, once it has accepted the form. */
  answer: Answer | undefined;
  field: UseFormReturnType<Values>['getInputProps'];
}

/** Turns "posix.uid must be …" into "Must be …", because the field's label already names it. */
function messageBesideField({ message, body: { field } }: ApiError): string {
  const reason = message.startsWith(`${field} `) ? `${message.slice(`${field} `.length)}.` : message;
  const plain = reason.replace('this userName', 'this username').replace('this displayName', 'this name');
  return plain.charAt(0).toUpperCase() + plain.slice(1);
}

/**
 * A form whose values go to the admin API. An error is shown beside the field that it names, or at the foot of the
 * form if that field is not on screen.
 */
export function useApiForm<Values extends Record<string, unknown>, Answer>({
  initialValues,
  validate,
  submit,
  ...options
}: Options<Values, Answer>): ApiForm<Values, Answer> {
  const form = useForm<Values>({ initialValues, validate });
  const element = useRef<HTMLFormElement>(null);
  const [error, setError] = useState<Error | null>(null);

  /** Returns false if the field is not on screen. */
  function focusField(path: string): boolean {
    const input = element.current?.querySelector<HTMLElement>(`[data-path="${CSS.escape(path)}"]`);
    if (!input?.getClientRects().length) return false;
    input.focus();
    return true;
  }

  const change = useChange(submit, {
    ...options,
    onError(failure) {
      // An error in "sshKeys[2]" belongs to the field "sshKeys".
      const path = failure instanceof ApiError && failure.body.field?.replace(/\[\d+\].*/, '');
      if (path && focusField(path)) form.setErrors({ [path]: messageBesideField(failure) });
      else setError(failure);
    },
  });

  function onInvalid(errors: FormErrors): void {
    if (!Object.keys(errors).some(focusField)) setError(new Error(Object.values(errors)[0] as string));
  }

  return {
    values: form.values,
    set: form.setFieldValue,
    answer: change.data,
    field: form.getInputProps,
    pending: change.isPending,
    error,
    onSubmit(event) {
      element.current = event.currentTarget;
      setError(null);
      form.onSubmit((values) => change.mutate(values), onInvalid)(event);
    },
  };
}
