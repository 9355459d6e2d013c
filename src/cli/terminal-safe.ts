/** Spells out the characters that would steer a terminal or reorder a line. JSON stays valid JSON. */
export function terminalSafe(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202E\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
