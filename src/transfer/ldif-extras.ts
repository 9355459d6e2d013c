/** Values that the standard LDAP schemas have no attribute for, or only one for ASCII. They travel as `description: scim.<name>=<value>`. */
export type LdifExtra = 'userName' | 'externalId' | 'displayName' | 'expires' | 'email' | 'home' | 'shell';

export function describeExtra(name: LdifExtra, value: string): string {
  return `scim.${name}=${value}`;
}

export function findExtra(name: LdifExtra, descriptions: string[]): string | undefined {
  if (descriptions.length === 0) return undefined;
  const prefix = describeExtra(name, '');
  return descriptions.find((description) => description.startsWith(prefix))?.slice(prefix.length);
}
