/** Converts digits to a number. Other text is returned unchanged, so that the server refuses it with a clear error. */
export function wholeNumber(text: string | undefined): number | string | undefined {
  return text !== undefined && /^-?\d+$/.test(text) ? Number(text) : text;
}

/** Refuses 0, which the API may take as "never", and which is probably not what was meant. */
export function optionalDaysError(text: string): string | null {
  return /^(0*[1-9]\d*)?$/.test(text.trim()) ? null : 'Enter a whole number of days, or leave it blank.';
}

/** The fields that were edited, trimmed. Sending only these avoids overwriting another admin's newer values. */
export function edited<Values extends Record<string, string>>(
  before: Values,
  after: Values,
): Partial<Values> {
  const changed = Object.entries(after).filter(([name, value]) => value !== before[name]);
  const trimmed = changed.map(([name, value]) => [name, value.trim()] as const);
  return Object.fromEntries(trimmed.filter(([name, value]) => value !== before[name])) as Partial<Values>;
}
