export interface ImportLimits {
  bytes: number;
  /** Users and groups, together with any lines that cannot be read. */
  records: number;
  memberships: number;
  /** Ends the message when a limit is passed. */
  advice: string;
}

const MIB = 2 ** 20;

/** Small enough for the serving process to stay under 512 MB. */
export const UPLOAD_LIMITS: ImportLimits = {
  bytes: 32 * MIB,
  records: 60_000,
  memberships: 1_000_000,
  advice: 'Use `rollcall import` on the server, which takes far more.',
};

export const COMMAND_LIMITS: ImportLimits = {
  bytes: 2000 * MIB,
  records: 2_000_000,
  memberships: 20_000_000,
  advice: 'Split it, and import the parts one after another.',
};

export function describeSize(bytes: number): string {
  return `${bytes / MIB} MiB`;
}
