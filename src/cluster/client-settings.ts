import {
  GROUP_EXTENSION as GROUP,
  MAX_COUNT as PAGE_SIZE,
  USER_EXTENSION as USER,
} from '../organizations/scim-endpoint.js';

const TOKEN_VARIABLE = 'NSSCACHE_SCIM_AUTH_TOKEN';

/** nsscache fails a sync that takes more than `scim_max_cursor_pages`, so that limit leaves room to grow. */
const GROWTH_FACTOR = 10;
const MIN_PAGE_LIMIT = 5000;

export interface DirectorySize {
  users: number;
  groups: number;
}

type Parameter = [name: string, value: string];

/** A parameter that lists the groups, or no parameter if there are none. */
function groupsParameter(name: string, groups: string[]): Parameter[] {
  return groups.length > 0 ? [[name, groups.join(',')]] : [];
}

/**
 * Asks for `asciiNames` because nsscache indexes its files as if every character were one byte. After a name that
 * is not ASCII, a lookup can land on the wrong line and return another user's UID.
 */
function userParameters(groups: string[], attributes: string[] = [USER]): Parameter[] {
  return [
    ['filter', 'active eq "true"'],
    ...groupsParameter('groups', groups),
    ['attributes', attributes.join(',')],
    ['asciiNames', 'true'],
  ];
}

function groupParameters(groups: string[]): Parameter[] {
  return [
    ['excludeInactiveUsers', 'true'],
    ...groupsParameter('includeVirtualUserGroups', groups),
    ['attributes', `members.sunkPosixUsername,${GROUP}`],
  ];
}

/** nsscache splits this text at "&" and offers no way to escape one, so groups are named by their POSIX names. */
function pagedQuery(parameters: Parameter[]): string {
  return [...parameters.map((pair) => pair.join('=')), `count=${PAGE_SIZE}`, 'cursor'].join('&');
}

/** The section for one map of users, such as passwd. It asks only for the attributes that the map needs. */
function userMapSection(
  name: string,
  groups: string[],
  paths: Record<string, string>,
  extraAttributes: string[] = [],
): string {
  const entries = Object.entries({ username: 'sunkPosixUsername', ...paths });
  const attributes = [...extraAttributes, ...entries.map(([, attribute]) => `${USER}:${attribute}`)];
  return [
    `[${name}]`,
    `scim_users_parameters = ${pagedQuery(userParameters(groups, attributes))}`,
    ...entries.map(([key, attribute]) => `scim_path_${key} = ${USER}/${attribute}`),
  ].join('\n');
}

const PASSWD_PATHS = {
  uid: 'sunkPosixUserId',
  gid: 'sunkPosixGroupId',
  home_directory: 'sunkPreferredHomeDirectory',
  login_shell: 'sunkLoginShell',
};

/** A complete configuration file for CoreWeave's fork of nsscache. `groups` holds POSIX names. */
export function nsscacheConf(endpoint: string, groups: string[], size: DirectorySize): string {
  const pages = Math.max(MIN_PAGE_LIMIT, Math.ceil((GROWTH_FACTOR * (size.users + size.groups)) / PAGE_SIZE));
  const summary =
    groups.length > 0
      ? `Admits the active members of: ${groups.join(', ')}.`
      : 'No group is chosen, so every active user whom the token can see is admitted.';
  const maps =
    size.groups > 0
      ? 'maps = passwd, shadow, group, sshkey'
      : '# Add "group" once the organization has one: nsscache refuses an empty map.\nmaps = passwd, shadow, sshkey';
  return `# ${summary}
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
scim_users_parameters = ${pagedQuery(userParameters(groups))}
scim_groups_parameters = ${pagedQuery(groupParameters(groups))}
scim_max_cursor_pages = ${pages}

${userMapSection('passwd', groups, PASSWD_PATHS, ['name.formatted'])}

${userMapSection('shadow', groups, {})}

${userMapSection('sshkey', groups, { ssh_keys: 'sunkSshKeys' })}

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

/** The commands that let sshd read the keys that nsscache has written. */
export function nsscacheKeysLines(origin: string): string {
  const command = '/usr/local/sbin/nsscache-keys';
  return `curl -fsSo ${command} '${origin}/node/nsscache-keys' &&
chmod 755 ${command} &&
printf '%s\\n' 'AuthorizedKeysCommand ${command} %u' \\
  'AuthorizedKeysCommandUser nobody' >/etc/ssh/sshd_config.d/nsscache.conf`;
}

/** The commands that install rollcall-sync. The script asks for the token, which keeps it out of the shell's history. */
export function installLines(
  origin: string,
  endpoint: string,
  groups: string[],
  sudoGroups: string[],
): string {
  const settings = [
    ['ROLLCALL_URL', endpoint],
    ['ROLLCALL_GROUPS', groups.join(',') || '*'],
    ...groupsParameter('ROLLCALL_SUDO_GROUPS', sudoGroups),
  ];
  return `curl -fsSo ~/rollcall-sync '${origin}/node/rollcall-sync' &&
${settings.map(([name, value]) => `${name}='${value}' \\\n`).join('')}sh ~/rollcall-sync install`;
}
