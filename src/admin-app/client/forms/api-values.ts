/** A typed number. Anything else goes as text for the server to refuse, rather than as a guess. */
export function wholeNumber(text: string | undefined): number | string | undefined {
  return text !== undefined && /^-?\d+$/.test(text) ? Number(text) : text;
}

/** The fields that were edited, trimmed. The rest keep their default, or another admin's newer value. */
export function edited<Values extends Record<string, string>>(
  before: Values,
  after: Values,
): Partial<Values> {
  const changed = Object.entries(after).filter(([name, value]) => value !== before[name]);
  const trimmed = changed.map(([name, value]) => [name, value.trim()] as const);
  return Object.fromEntries(trimmed.filter(([name, value]) => value !== before[name])) as Partial<Values>;
}
