import { Inject, Injectable } from '@nestjs/common';
import type { Change } from '../../organizations/organization-changes.js';
import type { WriteHook } from '../../organizations/write-hooks.js';
import { Conflict } from '../../platform/errors/domain-errors.js';
import { SignInPolicies } from '../sign-in-policies.js';
import { SINGLE_SIGN_ON, type SingleSignOn } from '../single-sign-on.js';
import { type Lockout, LockoutNeedsConfirmation, lockoutOf, namesOf } from './lockout.js';
import { SignInMethods, type UserSignInMethods } from './sign-in-methods.js';

const TURN_PASSWORDS_ON = 'turn off the policy "Single sign-on only" (disable-password-login)';

/**
 * Stops a change that takes away an admin's last way to sign in, until it is confirmed.
 * A change that would leave no admin able to sign in is refused even then.
 */
@Injectable()
export class AdminLockoutCheck implements WriteHook {
  constructor(
    private readonly methods: SignInMethods,
    private readonly policies: SignInPolicies,
    @Inject(SINGLE_SIGN_ON) private readonly singleSignOn: SingleSignOn,
  ) {}

  async beforePolicySet(change: Change, name: string, value: number | boolean): Promise<void> {
    if (name !== 'disable-password-login' || !value) return;
    const { tenant, actor, manager } = change;
    if (!(await this.singleSignOn.hasProvider(tenant, manager)))
      throw new Conflict('body', 'Add a single sign-on provider first, or nobody could sign in.');
    const before = await this.methods.ofAdmins(tenant, true, manager);
    const after = await this.methods.ofAdmins(tenant, false, manager);
    if (after.some(({ id, hasTestedMethod }) => id === actor.id && !hasTestedMethod))
      throw new Conflict('body', 'Sign in through single sign-on once first, or you would be locked out.');
    const advice = 'One of them must sign in through single sign-on first.';
    await refuseOrAsk(change, findLockout(before, after, true), after, 'body', advice);
  }

  /** Does work that may take a sign-in method away, such as deleting a provider. A refusal names `field`. */
  async protect(change: Change, field: string, work: () => Promise<unknown>): Promise<void> {
    const { tenant, actor, manager } = change;
    const passwordsAllowed = await this.policies.allowsPasswords(tenant, manager);
    const before = await this.methods.ofAdmins(tenant, passwordsAllowed, manager);
    await work();
    const after = await this.methods.ofAdmins(tenant, passwordsAllowed, manager);
    // While passwords are allowed, renewing a provider's secret is routine, and should not raise a question.
    const lockout = findLockout(before, after, !passwordsAllowed);
    if (passwordsAllowed) {
      const advice = 'First give one of them an invitation link, with which they can set a password.';
      return refuseOrAsk(change, lockout, after, field, advice);
    }
    const refusal = (whom: string): Conflict =>
      new Conflict(
        field,
        `Password sign-in is off, so this could lock ${whom} out. First ${TURN_PASSWORDS_ON}, or link an account at another provider.`,
      );
    if (lockout.admins.some(({ id }) => id === actor.id)) throw refusal('you');
    if (!(await this.singleSignOn.hasProvider(tenant, manager))) throw refusal('everyone');
    const advice = `First link one of them to another provider, or ${TURN_PASSWORDS_ON}.`;
    return refuseOrAsk(change, lockout, after, field, advice);
  }
}

/** With `includeUntested`, it also counts admins whose remaining methods are not known to work. */
function findLockout(
  before: UserSignInMethods[],
  after: UserSignInMethods[],
  includeUntested: boolean,
): Lockout {
  const earlier = new Map(before.map((admin) => [admin.id, admin]));
  return lockoutOf(
    after.flatMap(({ id, userName, methods, hasTestedMethod }) => {
      const was = earlier.get(id);
      const certain = methods.length === 0;
      const loses = certain
        ? was?.methods.length
        : includeUntested && was?.hasTestedMethod && !hasTestedMethod;
      return loses ? [{ id, userName, certain }] : [];
    }),
  );
}

async function refuseOrAsk(
  { actor, audit }: Change,
  lockout: Lockout,
  after: UserSignInMethods[],
  field: string,
  advice: string,
): Promise<void> {
  if (lockout.admins.length === 0) return;
  if (after.every(({ methods }) => methods.length === 0)) {
    throw new Conflict(
      field,
      `No admin of this organization could sign in after this change, which would lock out ${namesOf(lockout)}. ${advice}`,
    );
  }
  const isConfirmed = actor.intent === 'confirmed' && (actor.expectedLockout ?? lockout.id) === lockout.id;
  if (!isConfirmed) throw new LockoutNeedsConfirmation(lockout);
  await audit({ action: 'lockout.confirm', details: { admins: namesOf(lockout) } });
}
