import { type Command, Option } from 'commander';
import { MACHINE_STATES, type MachineState } from '../machines/status/machine-state.js';
import type { MachineView } from '../machines/status/machine.dto.js';
import { MachinesService } from '../machines/status/machines.service.js';
import { AmbiguousName } from '../platform/access/name-lookup.js';
import { NotFound } from '../platform/errors/domain-errors.js';
import {
  type CommandContext,
  type CommonOptions,
  directoryCommand,
  type Output,
  runInOrganization,
  subcommand,
  WHOLE_LIST,
} from './directory-command.js';
import { facts, table } from './tables.js';

interface ListOptions extends CommonOptions {
  needsAttention?: boolean;
  state?: MachineState;
  machineGroup?: string;
  search?: string;
}

export function machineCommand(): Command {
  const machine = directoryCommand('machine', 'list the enrolled machines, and those that need attention');
  subcommand(machine, 'list', 'list the machines, with those that need attention first')
    .option('--needs-attention', 'only those that are not current, or that report a problem')
    .addOption(new Option('--state <state>', 'only those in this state').choices(MACHINE_STATES))
    .option('--machine-group <name>', 'only those in this machine group')
    .option('--search <words>', 'only those whose host name or address these words match')
    .action((options: ListOptions) => runInOrganization(options, (context) => list(context, options)));
  subcommand(machine, 'show <hostname>', 'show a machine and all of its problems').action(
    (name: string, options: CommonOptions) => runInOrganization(options, (context) => show(context, name)),
  );
  return machine;
}

async function list({ services, tenant, idOf }: CommandContext, options: ListOptions): Promise<Output> {
  const { state, search } = options;
  const machineGroup =
    options.machineGroup === undefined ? undefined : await idOf('machine group', options.machineGroup);
  const { items } = await services
    .get(MachinesService)
    .list(tenant, { state, search, machineGroup, ...WHOLE_LIST });
  const machines = options.needsAttention ? items.filter(needsAttention) : items;
  const lines = table(machines, {
    MACHINE: (machine) => machine.hostname,
    'MACHINE GROUP': (machine) => machine.machineGroupName,
    STATE: (machine) => machine.state,
    'LAST SEEN': (machine) => machine.lastSeenAt,
    USERS: (machine) => machine.users,
    PROBLEMS: ({ problems: [first, ...rest] }) =>
      rest.length > 0 ? `${first} (and ${rest.length} more)` : first,
  });
  return { json: machines, lines };
}

async function show({ services, tenant }: CommandContext, name: string): Promise<Output> {
  const { items } = await services.get(MachinesService).list(tenant, WHOLE_LIST);
  const wanted = name.toLowerCase();
  const byId = items.filter(({ id }) => id === wanted);
  const found = byId.length > 0 ? byId : items.filter(({ hostname }) => hostname.toLowerCase() === wanted);
  const [machine] = found;
  if (!machine) throw new NotFound(`There is no machine "${name}" in ${tenant.name}.`);
  if (found.length > 1) {
    const candidates = found.map(({ id, hostname, machineGroupName }) => ({
      id,
      name: `${hostname} in ${machineGroupName}`,
    }));
    throw new AmbiguousName('machine', name, candidates);
  }
  const lines = facts({
    Machine: machine.hostname,
    Id: machine.id,
    'Machine group': machine.machineGroupName,
    State: machine.state,
    'Last seen': machine.lastSeenAt,
    Enrolled: machine.enrolledAt,
    Address: machine.address,
    Version: machine.version,
    Users: machine.users,
    Problems: machine.problems,
  });
  return { json: machine, lines };
}

function needsAttention({ state, problems }: MachineView): boolean {
  return state !== 'current' || problems.length > 0;
}
