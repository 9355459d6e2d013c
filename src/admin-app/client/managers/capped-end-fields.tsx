import type { ReactNode } from 'react';
import { counted } from '../components/format.js';
import { Hint } from '../forms/fields.js';
import type { ApiForm } from '../forms/use-api-form.js';
import { MembershipEndFields } from '../groups/membership-fields.js';
import type { MembershipValues } from '../groups/membership-values.js';

interface Props<Values> {
  of: ApiForm<Values>;
  maxDays: number | null;
  mustEnd?: boolean;
  /** What choosing no end means, if not the longest time that the group allows. */
  noEndLabel?: string;
}

/** Chooses a membership's end where the group's `maxDays` applies. */
export function CappedEndFields<Values extends MembershipValues>({
  maxDays,
  ...fields
}: Props<Values>): ReactNode {
  if (maxDays === null) return <MembershipEndFields {...fields} />;
  const longest = counted(maxDays, 'day');
  return (
    <>
      <MembershipEndFields noEndLabel={`After ${longest}`} {...fields} />
      <Hint>This group allows at most {longest} at a time.</Hint>
    </>
  );
}
