const upTo = (layers, name) => layers.slice(0, layers.indexOf(name));
/** Each of these parts of a folder may import those before it. */
const layered = (folder, parts, beneath = []) => {
  const paths = parts.map((part) => folder + part);
  return Object.fromEntries(paths.map((path) => [path, [...beneath, ...upTo(paths, path)]]));
};

const DIRECTORY = ['audit', 'organizations', 'posix', 'users', 'groups'];

// What each part of src may import, beside itself. Every feature may import the platform.
const MAY_IMPORT = {
  ...layered('platform/', [
    'errors',
    'files',
    'queues',
    'text',
    'config',
    'database',
    'http',
    'access',
    'observability',
  ]),
  ...layered('', DIRECTORY),
  backup: ['audit'],
  deleted: DIRECTORY,
  requests: DIRECTORY,
  policies: ['audit', 'organizations'],
  sessions: [...DIRECTORY, 'policies'],
  'scim-tokens': [...DIRECTORY, 'policies'],
  ...layered(
    'scim-api/',
    [
      'scim-error',
      'http',
      'attributes',
      'filter',
      'query',
      'reading',
      'paging',
      'resources',
      'users',
      'groups',
      'discovery',
    ],
    [...DIRECTORY, 'scim-tokens'],
  ),
  transfer: [...DIRECTORY, 'deleted'],
  cluster: [...DIRECTORY, 'policies', 'scim-tokens'],
  machines: [...DIRECTORY, 'policies', 'cluster'],
  mail: [...DIRECTORY, 'sessions', 'requests', 'machines'],
  'admin-app': [],
};

const pattern = (paths) => `^src/(${paths.join('|')})(/|\\.ts$)`;

module.exports = {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    ...Object.entries(MAY_IMPORT).map(([name, allowed]) => ({
      name: `${name}-imports-one-way`,
      severity: 'error',
      from: { path: pattern([name]), pathNot: '^src/admin-app/client/' },
      to: {
        path: '^src/',
        pathNot: pattern([name, ...allowed, ...(name.startsWith('platform/') ? [] : ['platform'])]),
      },
    })),
    {
      name: 'browser-app-speaks-http-only',
      severity: 'error',
      from: { path: '^src/admin-app/client/' },
      to: {
        path: '^src/',
        // The files beside the app's own are plain functions and tables, which the server uses too.
        pathNot: '^src/(admin-app/client/|platform/text/(csv|mailbox)\\.ts$|transfer/page-labels\\.ts$)',
        dependencyTypesNot: ['type-only'],
      },
    },
    {
      name: 'scim-api-reads-only',
      severity: 'error',
      from: { path: '^src/scim-api/' },
      to: { path: '\\.service\\.ts$|/organization-changes\\.ts$|^src/platform/database/database\\.ts$' },
    },
  ],
  options: { doNotFollow: { path: 'node_modules' }, exclude: '\\.spec\\.ts$', tsPreCompilationDeps: true },
};
