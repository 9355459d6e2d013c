import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { FieldGrid, TextField } from '../forms/fields.js';
import type { ApiForm } from '../forms/use-api-form.js';
import { formatEndDate, timeZoneName } from '../users/days.js';
import type { MembershipValues } from './membership-values.js';

interface Props<Values extends MembershipValues> {
  of: ApiForm<Values>;
  /** Leaves out the choice "Never". The form must then start with another. */
  mustEnd?: boolean;
  /** Replaces "Never", where the server then chooses an end. */
  noEndLabel?: string;
}

/** Chooses when a membership ends. The form needs `membershipValues` and `MEMBERSHIP_CHECKS`. */
export function MembershipEndFields<Values extends MembershipValues>({
  of,
  mustEnd,
  noEndLabel = 'Never',
}: Props<Values>): ReactNode {
  const form = of as unknown as ApiForm<MembershipValues>;
  const { ends, expires } = form.values;
  const choices = [
    ...(ends === 'exact' ? [{ value: 'exact', label: formatEndDate(expires) }] : []),
    ...(mustEnd ? [] : [{ value: 'never', label: noEndLabel }]),
    { value: 'day', label: 'After a last day' },
    { value: 'hours', label: 'In some hours' },
  ];
  return (
    <FieldGrid columns={2}>
      <NativeSelect
        label="Membership ends"
        data={choices}
        value={ends}
        onChange={({ target }) => {
          form.set('ends', target.value as MembershipValues['ends']);
          form.set('expires', '');
        }}
      />
      {ends === 'day' && (
        <TextField
          of={form}
          name="expires"
          label="Last day"
          kind="day"
          description={`It ends at midnight (${timeZoneName()}).`}
          inputWrapperOrder={['label', 'input', 'error', 'description']}
        />
      )}
      {ends === 'hours' && <TextField of={form} name="expires" label="Hours from now" inputMode="decimal" />}
    </FieldGrid>
  );
}

/** The end and the reason together. */
export function MembershipFields<Values extends MembershipValues>(props: Props<Values>): ReactNode {
  return (
    <>
      <MembershipEndFields {...props} />
      <TextField of={props.of} name="reason" label="Reason" placeholder="Optional" />
    </>
  );
}
