import { hashToken } from '../../platform/access/secret-token.js';
import { Conflict } from '../../platform/errors/domain-errors.js';

/** The admins whom a change would leave unable to sign in. */
export interface Lockout {
  /** Identifies this list of admins. A request with `?lockout=<id>` confirms it and no other. */
  id: string;
  admins: {
    id: string;
    userName: string;
    /** False if they keep a single sign-on link, but have not used it with the provider's new settings. */
    certain: boolean;
  }[];
}

export function lockoutOf(admins: Lockout['admins']): Lockout {
  return { id: hashToken(JSON.stringify(admins)).slice(0, 16), admins };
}

export function namesOf({ admins }: Lockout): string {
  return admins.map(({ userName }) => userName).join(', ');
}

export class LockoutNeedsConfirmation extends Conflict {
  override readonly details: object;

  constructor(lockout: Lockout) {
    const verb = lockout.admins.every(({ certain }) => certain) ? 'would' : 'could';
    super(
      'confirm',
      `This change ${verb} leave these admins with no way to sign in: ${namesOf(lockout)}. ` +
        'Nothing was changed. To go ahead, repeat it with ?confirm=true.',
    );
    this.details = { lockout };
  }
}
