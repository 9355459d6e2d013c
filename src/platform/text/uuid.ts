/** Whether this is a UUID as we serve them. Asking PostgreSQL about any other text is an error there. */
export function isUuid(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(text);
}
