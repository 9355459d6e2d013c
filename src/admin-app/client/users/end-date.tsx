import type { ReactNode } from 'react';
import type { UserView } from '../api/types.js';
import { Notice } from '../components/notice.js';
import { ImpactPreview } from '../consumers/removal.js';
import { TextField } from '../forms/fields.js';
import type { ApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { formatEndDate, hasPassed, timeZoneName } from './days.js';

export function EndDate({ expires }: { expires: string }): ReactNode {
  return (
    <time dateTime={expires} title={expires}>
      {formatEndDate(expires)}
    </time>
  );
}

export function EndDateField<Values>({ of: form }: { of: ApiForm<Values> }): ReactNode {
  return (
    <TextField
      of={form}
      name="expires"
      label="End date"
      kind="day"
      description={`Their last day (${timeZoneName()}).`}
    />
  );
}

/** Says so if saving this end date disables the user at once, or leaves them disabled. */
export function EndDateEffect({ user, expires }: { user?: UserView; expires: string | null }): ReactNode {
  const base = useOrganizationPath();
  if (!hasPassed(expires)) {
    const hasEnded = user && !user.active && hasPassed(user.expires);
    return hasEnded && <Notice kind="info">They stay disabled until you press Enable.</Notice>;
  }
  return (
    <>
      <Notice kind="warning">That day is over, so they are disabled as soon as you save.</Notice>
      {user?.active && (
        <ImpactPreview
          request={{ method: 'PATCH', path: `${base}/users/${user.id}`, body: { active: false } }}
        />
      )}
    </>
  );
}
