import {
  GROUP_EXTENSION as GROUP,
  MAX_COUNT as PAGE_SIZE,
  USER_EXTENSION as USER,
} from '../organizations/scim-endpoint.js';

const TOKEN_VARIABLE = 'NSSCACHE_SCIM_AUTH_TOKEN';

/** nsscache fails a sync that takes more pages than it is allowed, so the allowance leaves room to grow. */
const GROWTH = 10;
const FEWEST_PAGES = 5000;

export interface DirectorySize {
  users: number;
  groups: number;
}

type Parameter = [name: string, value: string];

function listing(name: string, groups: string[]): Parameter[] {
  return groups.length > 0 ? [[name, groups.join(',')]] : [];
}

function userParameters(groups: string[]): Parameter[] {
  return [['filter', 'active eq "true"'], ...listing('groups', groups), ['attributes', USER]];
}

function groupParameters(groups: string[]): Parameter[] {
  return [
    ['excludeInactiveUsers', 'true'],
    ...listing('includeVirtualUserGroups', groups),
    ['attributes', GROUP],
  ];
}

/** nsscache splits this at "&" and then encodes it, and has no escape: hence POSIX names, which need none. */
function paged(parameters: Parameter[]): string {
  return [...parameters.map((pair) => pair.join('=')), `count=${PAGE_SIZE}`, 'cursor'].join('&');
}

/** A whole configuration file for CoreWeave's nsscache. `groups` holds POSIX names. */
export function nsscacheConf(endpoint: string, groups: string[], size: DirectorySize): string {
  const pages = Math.max(FEWEST_PAGES, Math.ceil((GROWTH * (size.users + size.groups)) / PAGE_SIZE));
  const who =
    groups.length > 0
      ? `Admits the active members of: ${groups.join(', ')}.`
      : 'No group is chosen, so every active user of the organization is admitted.';
  const maps =
    size.groups > 0
      ? 'maps = passwd, shadow, group, sshkey'
      : '# Add "group" once the organization has one: nsscache refuses an empty map.\nmaps = passwd, shadow, sshkey';
  return `# ${who}
# The token comes from the environment variable ${TOKEN_VARIABLE}.
[DEFAULT]
source = scim
cache = files
${maps}
files_dir = /etc
files_cache_filename_suffix = cache
timestamp_dir = /var/lib/nsscache
lockfile = /var/run/nsscache
scim_base_url = ${endpoint}
scim_users_parameters = ${paged(userParameters(groups))}
scim_groups_parameters = ${paged(groupParameters(groups))}
scim_max_cursor_pages = ${pages}

[passwd]
scim_path_username = ${USER}/sunkPosixUsername
scim_path_uid = ${USER}/sunkPosixUserId
scim_path_gid = ${USER}/sunkPosixGroupId
scim_path_home_directory = ${USER}/sunkPreferredHomeDirectory
scim_path_login_shell = ${USER}/sunkLoginShell

[shadow]
scim_path_username = ${USER}/sunkPosixUsername

[sshkey]
scim_path_username = ${USER}/sunkPosixUsername
scim_path_ssh_keys = ${USER}/sunkSshKeys

[group]
scim_path_groupname = ${GROUP}/sunkPosixGroupName
scim_path_gid = ${GROUP}/sunkPosixGroupId
scim_path_username = members/sunkPosixUsername

[suffix]
prefix = ""
suffix = ""
`;
}

export function curlLine(endpoint: string, groups: string[]): string {
  const query = userParameters(groups).map(([name, value]) => `${name}=${encodeURI(value)}`);
  return `curl -H "Authorization: Bearer $${TOKEN_VARIABLE}" '${endpoint}/Users?${query.join('&')}'`;
}
