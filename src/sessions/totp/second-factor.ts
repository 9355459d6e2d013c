import { Secret, TOTP } from 'otpauth';
import type { EntityManager } from 'typeorm';
import { hashToken } from '../../platform/access/secret-token.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { SecondFactor } from './second-factor.entity.js';

const RECOVERY_CODES = 10;

/** Authenticator apps show a code in groups of digits, and people type the spaces too. */
const normalize = (code: string): string => code.replace(/[\s-]/g, '').toLowerCase();

/** The 30-second step that this code belongs to. The previous and the next step count too, to allow for clock drift. */
function stepOf(seed: string, code: string): number | undefined {
  const [token, timestamp] = [normalize(code), Date.now()];
  if (!/^\d{6}$/.test(token)) return undefined;
  const totp = new TOTP({ secret: seed });
  const delta = totp.validate({ token, timestamp, window: 1 });
  return delta === null ? undefined : totp.counter({ timestamp }) + delta;
}

/** Checks with `code` that their app has the seed. Returns the factor to store, and its recovery codes of 80 bits each. */
export function newFactor(accountId: string, seed: string, code: string): [SecondFactor, string[]] {
  if (!/^([A-Z2-7]{8}){4,13}$/.test(seed))
    throw new InvalidInput('secret', 'must be 20 to 65 random bytes in base32, without padding');
  const lastStep = stepOf(seed, code);
  if (lastStep === undefined)
    throw new InvalidInput('code', "is wrong. Check that the device's clock is right, and try the next one");
  const codes = Array.from({ length: RECOVERY_CODES }, () =>
    new Secret({ size: 10 }).base32.toLowerCase().replace(/(.{4})(?=.)/g, '$1-'),
  );
  return [
    { accountId, seed, lastStep, recoveryHashes: codes.map((each) => hashToken(normalize(each))) },
    codes,
  ];
}

/** Uses up a code or a recovery code. It is a single UPDATE, so only one of two requests with the same code succeeds. */
export async function consumeCode(accountId: string, code: string, manager: EntityManager): Promise<boolean> {
  const factor = await manager.findOneBy(SecondFactor, { accountId });
  const [, spent] = await manager.query<[unknown, number]>(
    `UPDATE second_factors SET last_step = greatest(last_step, $2), recovery_hashes = array_remove(recovery_hashes, $3)
     WHERE account_id = $1 AND (last_step < $2 OR $3 = ANY (recovery_hashes))`,
    [accountId, factor && stepOf(factor.seed, code), hashToken(normalize(code))],
  );
  return spent > 0;
}
