/**
 * Replaces control characters and text direction marks with \uXXXX escapes, so that text is safe to print. JSON
 * stays valid.
 */
export function terminalSafe(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202E\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
