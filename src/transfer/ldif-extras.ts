/** Values that the standard LDAP schemas have no attribute for. They travel as `description: scim.<name>=<value>`. */
export type LdifExtra = 'userName' | 'externalId' | 'displayName';

export function describeExtra(name: LdifExtra, value: string): string {
  return `scim.${name}=${value}`;
}

export function findExtra(name: LdifExtra, descriptions: string[]): string | undefined {
  const prefix = describeExtra(name, '');
  return descriptions.find((description) => description.startsWith(prefix))?.slice(prefix.length);
}
