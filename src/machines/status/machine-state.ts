/** Those that need attention most come first. */
export const MACHINE_STATES = ['failing', 'silent', 'behind', 'current'] as const;
export type MachineState = (typeof MACHINE_STATES)[number];

/** A machine asks about once a minute, so this is at least two missed requests. */
const SILENT_AFTER = `interval '3 minutes'`;
/** Longer than the five minutes between an idle machine's reports, so that the warning stays while the cause does. */
const DUPLICATE_SHOWN_FOR = `interval '15 minutes'`;

// These are conditions on a machine `m`.
export const IS_SILENT_SQL: string = `m.last_seen_at < now() - ${SILENT_AFTER}`;
export const HAS_CLONE_SQL: string = `(m.clone_seen_at > now() - ${DUPLICATE_SHOWN_FOR}) IS TRUE`;
export const HAS_NAMESAKE_SQL: string = `(m.namesake_seen_at > now() - ${DUPLICATE_SHOWN_FOR}) IS TRUE`;

/** `checksums` is a JSON object that gives each machine group's id the checksum of its current snapshot. */
export function stateSql(checksums: string): string {
  return `CASE WHEN ${IS_SILENT_SQL} THEN 'silent'
    WHEN m.report -> 'errors' <> '[]' OR ${HAS_CLONE_SQL} OR ${HAS_NAMESAKE_SQL} THEN 'failing'
    WHEN m.report ->> 'checksum' = ${checksums} ->> m.machine_group_id::text THEN 'current' ELSE 'behind' END`;
}
