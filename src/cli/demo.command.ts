import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { readEnvironment, Settings } from '../platform/config/settings.js';
import { scimEndpoint } from '../organizations/scim-endpoint.js';
import { startServer } from '../server.js';
import { startSampleMachines } from './sample-machines.js';
import { createSampleOrganization } from './sample-organization.js';
import { stopSignal } from './stop-signal.js';

export function demoCommand(): Command {
  return new Command('demo')
    .description('serve a sample organization from a throwaway database')
    .action(async () => {
      const stopped = stopSignal();
      const dataDir = await mkdtemp(join(tmpdir(), 'rollcall-demo-'));
      try {
        await serveSample(dataDir, stopped);
      } finally {
        await rm(dataDir, { recursive: true, force: true });
      }
    });
}

async function serveSample(dataDir: string, stopped: Promise<void>): Promise<void> {
  const password = randomBytes(12).toString('base64url');
  const settings = new Settings({
    LOG_LEVEL: 'warn',
    ...readEnvironment(),
    // Whatever the environment says, the demo never touches stored data.
    DATABASE_URL: undefined,
    DATA_DIR: dataDir,
    ADMIN_USERNAME: 'admin',
    ADMIN_PASSWORD: password,
  });
  const server = await startServer({ settings });
  const machines = new AbortController();
  try {
    const { tenant, token, machineGroups } = await createSampleOrganization(server.app);
    await startSampleMachines(server, machineGroups, machines.signal);
    const origin = settings.publicUrl ?? server.url;
    const endpoint = scimEndpoint(tenant, origin);
    console.log(`Rollcall is serving a sample organization. Ctrl-C stops it and deletes its data.
Its machines are simulated. For a real SSH login, choose "Enrol machines" at
${origin}/organizations/${tenant.name}/machines

  Admin app      ${origin}
  Username       admin (leave the organization empty)
  Password       ${password}
  SCIM endpoint  ${endpoint}

curl -H 'Authorization: Bearer ${token}' '${endpoint}/Users'
`);
    await stopped;
  } finally {
    machines.abort();
    await server.close();
  }
}
