// What each folder of src may import, beside itself and the folders that everything may use.
const BASE = ['errors', 'files', 'queues', 'text', 'config', 'database', 'http', 'access'];
const DIRECTORY = ['audit', 'organizations', 'posix', 'users', 'groups'];
const upTo = (layers, name) => layers.slice(0, layers.indexOf(name));

const MAY_IMPORT = {
  ...Object.fromEntries(BASE.map((name) => [name, upTo(BASE, name)])),
  ...Object.fromEntries(DIRECTORY.map((name) => [name, [...BASE, ...upTo(DIRECTORY, name)]])),
  observability: BASE,
  backup: [...BASE, 'audit'],
  sessions: [...BASE, ...upTo(DIRECTORY, 'groups')],
  'scim-tokens': [...BASE, 'audit', 'organizations'],
  'scim-api': [...BASE, ...DIRECTORY, 'scim-tokens', 'observability'],
  transfer: [...BASE, ...DIRECTORY],
  cluster: [...BASE, ...DIRECTORY, 'scim-api'],
  'admin-app': BASE,
};

module.exports = {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    ...Object.entries(MAY_IMPORT).map(([name, allowed]) => ({
      name: `${name}-imports-one-way`,
      severity: 'error',
      from: { path: `^src/${name}/`, pathNot: '^src/admin-app/client/' },
      to: { path: '^src/', pathNot: `^src/(${[name, ...allowed].join('|')})/` },
    })),
    {
      name: 'browser-app-speaks-http-only',
      severity: 'error',
      from: { path: '^src/admin-app/client/' },
      to: { path: '^src/', pathNot: '^src/admin-app/client/', dependencyTypesNot: ['type-only'] },
    },
    {
      name: 'scim-api-reads-only',
      severity: 'error',
      from: { path: '^src/scim-api/' },
      to: { path: '\\.service\\.ts$|/organization-changes\\.ts$|^src/database/database\\.ts$' },
    },
  ],
  options: { doNotFollow: { path: 'node_modules' }, exclude: '\\.spec\\.ts$', tsPreCompilationDeps: true },
};
