import { InvalidInput, NotFound } from '../platform/errors/domain-errors.js';

/** The policies that are set. Each is off while it is absent. */
export interface PolicyValues {
  /** Days. */
  'max-scim-token-ttl'?: number;
  /** Days. */
  'max-api-key-ttl'?: number;
  'disable-password-login'?: boolean;
  'enforce-mfa'?: boolean;
  'max-removal-percent'?: number;
}

export type PolicyName = keyof PolicyValues;

const MAX_DAYS = 36_500;
const DAY_MS = 86_400_000;

interface Rule {
  accepts(value: unknown): boolean;
  expected: string;
}

function wholeNumber(of: string, least: number, most: number): Rule {
  return {
    accepts: (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
    expected: `a whole number of ${of} from ${least} to ${most}`,
  };
}

const SWITCH: Rule = { accepts: (value) => typeof value === 'boolean', expected: 'true or false' };

const RULES: Record<PolicyName, Rule> = {
  'max-scim-token-ttl': wholeNumber('days', 1, MAX_DAYS),
  'max-api-key-ttl': wholeNumber('days', 1, MAX_DAYS),
  'disable-password-login': SWITCH,
  'enforce-mfa': SWITCH,
  'max-removal-percent': wholeNumber('percent', 0, 100),
};

export const POLICY_NAMES = Object.keys(RULES) as PolicyName[];

export function policyNamed(name: string): PolicyName {
  const known = POLICY_NAMES.find((candidate) => candidate === name);
  if (!known) throw new NotFound(`There is no such policy. There are: ${POLICY_NAMES.join(', ')}.`);
  return known;
}

export function checkPolicyValue(name: PolicyName, value: unknown): number | boolean {
  const rule = RULES[name];
  if (!rule.accepts(value)) throw new InvalidInput('body', `must be ${rule.expected} for ${name}`);
  return value as number | boolean;
}

/** The expiry time of a credential that should last `days`, or null for 0 (for ever). Throws if `maxDays` forbids that. */
export function expiryWithin(maxDays: number | undefined, days: number, from: Date): Date | null {
  const rule = wholeNumber('days', maxDays ? 1 : 0, maxDays ?? MAX_DAYS);
  if (!rule.accepts(days)) {
    const why = maxDays ? ", by this organization's policy" : '';
    throw new InvalidInput('duration', `must be ${rule.expected}${why}`);
  }
  return days ? new Date(from.getTime() + days * DAY_MS) : null;
}
