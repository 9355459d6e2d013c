import type { EntityManager } from 'typeorm';
import type { Change } from '../../organizations/change.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import type { Group } from '../group.entity.js';
import { GroupSettings } from './group-settings.entity.js';

const LONGEST_MAX_DAYS = 36_500;

type StoredSettings = Omit<GroupSettings, 'groupSeq' | 'organizationId'>;

/** The settings that an admin can change. */
export type SettingsInput = Partial<Pick<GroupSettings, 'requestable' | 'maxDays' | 'managersMayInvite'>>;

export interface SettingsValues extends StoredSettings {
  managerCount: number;
}

/** An SQL condition: nobody has reviewed the members of the group `g` within the last year. */
export const IS_UNREVIEWED_SQL = `NOT EXISTS (
  SELECT FROM group_settings WHERE group_seq = g.seq AND reviewed_at > now() - interval '1 year')`;

/** Returns only the settings that were given. */
export function checkSettings({ requestable, maxDays, managersMayInvite }: SettingsInput): SettingsInput {
  if (
    typeof maxDays === 'number' &&
    !(Number.isInteger(maxDays) && maxDays >= 1 && maxDays <= LONGEST_MAX_DAYS)
  )
    throw new InvalidInput('maxDays', `must be a whole number from 1 to ${LONGEST_MAX_DAYS}`);
  const given = Object.entries({ requestable, maxDays, managersMayInvite });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}

/** The settings of each group, in the same order. */
export function settingsOfAll(groups: Group[], manager: EntityManager): Promise<SettingsValues[]> {
  return manager.query(
    `SELECT coalesce(requestable, false) AS requestable, max_days AS "maxDays",
       coalesce(managers_may_invite, false) AS "managersMayInvite",
       reviewed_at AS "reviewedAt", reviewed_by AS "reviewedBy",
       (SELECT count(*) FROM group_managers m JOIN users u ON (u.organization_id, u.seq) = (m.organization_id, m.user_seq)
        WHERE m.group_seq = g.seq) AS "managerCount"
     FROM unnest($1::bigint[]) WITH ORDINALITY AS g (seq, place) LEFT JOIN group_settings ON group_seq = g.seq
     ORDER BY place`,
    [groups.map(({ seq }) => seq)],
  );
}

export async function settingsOf(group: Group, manager: EntityManager): Promise<SettingsValues> {
  return (await settingsOfAll([group], manager))[0]!;
}

export async function saveSettings(
  { tenant, manager }: Change,
  group: Group,
  values: Partial<StoredSettings>,
): Promise<void> {
  if (Object.keys(values).length === 0) return;
  await manager.upsert(GroupSettings, { groupSeq: group.seq, organizationId: tenant.id, ...values }, [
    'groupSeq',
  ]);
}
