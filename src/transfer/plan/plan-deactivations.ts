import type { UserPlan } from './user-planner.js';
import type { Plan, Planning } from './plan.js';

/** Losing more of the active users than this suggests a wrong or partial file. */
const LARGE_SHARE = 0.2;

/** Finds the users to deactivate for being absent, and says whether the plan's deactivations need confirmation. */
export async function planDeactivations(
  { source, stored, options, report }: Planning,
  { users, bySeq, untouched }: UserPlan,
): Promise<{ missing: Plan['missing']; needsConfirmation?: string }> {
  const missing: Plan['missing'] = [];
  if (options.deactivateMissing && source.users.length === 0) {
    report.question(
      {},
      'The file holds no users that can be imported, so everybody would be disabled as missing. Check that it is the right file',
    );
    return { missing };
  }
  if (!options.deactivateMissing && !users.some(({ update }) => update?.active === false)) return { missing };

  let [active, admins, adminsLost] = [0, 0, 0];
  for await (const page of stored.activeUsers()) {
    for (const { seq, name, isAdmin } of page) {
      const isMissing = options.deactivateMissing && !bySeq.has(seq) && !untouched.has(seq);
      if (isMissing) missing.push({ seq, name });
      active++;
      if (isAdmin) admins++;
      if (isAdmin && (isMissing || bySeq.get(seq)?.update?.active === false)) adminsLost++;
    }
  }

  const isLarge = missing.length > active * LARGE_SHARE && (missing.length > 1 || active === 1);
  const reasons = [
    isLarge && `${missing.length} of ${active} active users are not in the file and would be disabled.`,
    admins > 0 && adminsLost === admins && "The organization's last admin would be disabled.",
    missing.length > 0 &&
      source.unreadableLines > 0 &&
      'Some lines could not be read, so any user on them counts as missing.',
  ];
  return { missing, needsConfirmation: reasons.filter(Boolean).join(' ') || undefined };
}
