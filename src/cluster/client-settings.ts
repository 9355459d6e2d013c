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

/** nsscache's indexes count characters as bytes: one that is not ASCII can give a later user another's UID. */
function userParameters(groups: string[], attributes: string[] = [USER]): Parameter[] {
  return [
    ['filter', 'active eq "true"'],
    ...listing('groups', groups),
    ['attributes', attributes.join(',')],
    ['asciiNames', 'true'],
  ];
}

function groupParameters(groups: string[]): Parameter[] {
  return [
    ['excludeInactiveUsers', 'true'],
    ...listing('includeVirtualUserGroups', groups),
    ['attributes', `members.sunkPosixUsername,${GROUP}`],
  ];
}

/** nsscache splits this at "&" and then encodes it, and has no escape: hence POSIX names, which need none. */
function paged(parameters: Parameter[]): string {
  return [...parameters.map((pair) => pair.join('=')), `count=${PAGE_SIZE}`, 'cursor'].join('&');
}

/** The section of a map that is made from users. It asks only for what it uses, which shortens a sync. */
function userMap(name: string, groups: string[], paths: Record<string, string>, more: string[] = []): string {
  const entries = Object.entries({ username: 'sunkPosixUsername', ...paths });
  const attributes = [...more, ...entries.map(([, attribute]) => `${USER}:${attribute}`)];
  return [
    `[${name}]`,
    `scim_users_parameters = ${paged(userParameters(groups, attributes))}`,
    ...entries.map(([key, attribute]) => `scim_path_${key} = ${USER}/${attribute}`),
  ].join('\n');
}

const PASSWD_PATHS = {
  uid: 'sunkPosixUserId',
  gid: 'sunkPosixGroupId',
  home_directory: 'sunkPreferredHomeDirectory',
  login_shell: 'sunkLoginShell',
};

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

${userMap('passwd', groups, PASSWD_PATHS, ['name.formatted'])}

${userMap('shadow', groups, {})}

${userMap('sshkey', groups, { ssh_keys: 'sunkSshKeys' })}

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

/** Lets sshd read the keys that nsscache has written. */
export function nsscacheKeysLines(origin: string): string {
  const command = '/usr/local/sbin/nsscache-keys';
  return `curl -fsSo ${command} '${origin}/node/nsscache-keys' &&
chmod 755 ${command} &&
printf '%s\\n' 'AuthorizedKeysCommand ${command} %u' \\
  'AuthorizedKeysCommandUser nobody' >/etc/ssh/sshd_config.d/nsscache.conf`;
}

/** Installs rollcall-sync. The token is not in them, and so stays out of the shell's history. */
export function installLines(
  origin: string,
  endpoint: string,
  groups: string[],
  sudoGroups: string[],
): string {
  const settings = [
    ['ROLLCALL_URL', endpoint],
    ['ROLLCALL_GROUPS', groups.join(',') || '*'],
    ...listing('ROLLCALL_SUDO_GROUPS', sudoGroups),
  ];
  return `curl -fsSo ~/rollcall-sync '${origin}/node/rollcall-sync' &&
${settings.map(([name, value]) => `${name}='${value}' \\\n`).join('')}sh ~/rollcall-sync install`;
}
