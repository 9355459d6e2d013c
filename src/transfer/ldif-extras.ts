/**
 * Values that the standard LDAP schemas have no attribute for, or only one for ASCII. The export writes them as
 * `description: scim.<name>=<value>`, and the import reads them back.
 */
export type LdifExtra =
  | 'userName'
  | 'externalId'
  | 'displayName'
  | 'formerName'
  | 'expires'
  | 'email'
  | 'home'
  | 'shell'
  | 'membershipDetails';

export function isExtra(description: string): boolean {
  return /^scim\.\w+=/.test(description);
}

export function describeExtra(name: LdifExtra, value: string): string {
  return `scim.${name}=${value}`;
}

export function findExtra(name: LdifExtra, descriptions: string[]): string | undefined {
  return descriptions.length === 0 ? undefined : findExtras(name, descriptions)[0];
}

export function findExtras(name: LdifExtra, descriptions: string[]): string[] {
  const prefix = describeExtra(name, '');
  return descriptions.filter((text) => text.startsWith(prefix)).map((text) => text.slice(prefix.length));
}
