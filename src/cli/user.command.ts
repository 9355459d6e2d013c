import { type Command, Option } from 'commander';
import { groupView } from '../groups/group.dto.js';
import { membershipView } from '../groups/membership.dto.js';
import { MembershipsService } from '../groups/memberships.service.js';
import type { LockOutView } from '../machines/lock-out/lock-out.dto.js';
import { LockOutsService } from '../machines/lock-out/lock-outs.service.js';
import { NotFound } from '../platform/errors/domain-errors.js';
import { RevokedKeysService } from '../users/ssh-keys/revoked-keys.service.js';
import type { UserInput } from '../users/user-rules.js';
import { type UserView, userView } from '../users/user.dto.js';
import { ROLES } from '../users/user.entity.js';
import { UsersService } from '../users/users.service.js';
import {
  type CommandContext,
  type CommonOptions,
  confirmRemovalsOption,
  directoryCommand,
  type Output,
  runInOrganization,
  subcommand,
  WHOLE_LIST,
} from './directory-command.js';
import { collect, parseWholeNumber } from './option-parsers.js';
import { facts, table } from './tables.js';

interface ListOptions extends CommonOptions {
  search?: string;
  active?: true;
  disabled?: true;
}

type CreateOptions = CommonOptions &
  Pick<UserInput, 'displayName' | 'givenName' | 'familyName' | 'email' | 'expires' | 'role'> &
  Omit<NonNullable<UserInput['posix']>, 'username'> & { posixName?: string; sshKey?: string[] };

export function userCommand(): Command {
  const user = directoryCommand('user', 'list, create, disable and lock out users, and revoke SSH keys');
  subcommand(user, 'list', 'list the users')
    .option('--search <words>', 'only those whom these words or this key fingerprint match')
    .option('--active', 'only those who are active')
    .addOption(new Option('--disabled', 'only those who are disabled').conflicts('active'))
    .action((options: ListOptions) => runInOrganization(options, (context) => list(context, options)));
  subcommand(user, 'show <name>', 'show a user with their keys, groups and lock-out').action(
    (name: string, options: CommonOptions) => runInOrganization(options, (context) => show(context, name)),
  );
  subcommand(user, 'create <username>', 'create a user')
    .option('--given-name <name>', 'their given name')
    .option('--family-name <name>', 'their family name')
    .option('--display-name <name>', 'the name to show (default: the given and family name)')
    .option('--email <address>', 'their email address')
    .option('--ssh-key <key>', 'a public key, as one line of authorized_keys; repeatable', collect)
    .option('--expires <time>', 'when they are disabled: an ISO 8601 time, or a date for 00:00 UTC')
    .addOption(new Option('--role <role>', 'their role (default: member)').choices(ROLES))
    .option('--posix-name <name>', 'their login name (default: derived from the username)')
    .option('--uid <number>', 'their UID (default: the next free one)', parseWholeNumber)
    .option('--gid <number>', 'their primary GID (default: the UID)', parseWholeNumber)
    .option('--shell <path>', 'their shell (default: /bin/bash)')
    .option('--home <path>', 'their home directory (default: /home/<login name>)')
    .action((userName: string, options: CreateOptions) =>
      runInOrganization(options, (context) => create(context, userName, options)),
    );
  subcommand(user, 'disable <name>', 'stop a user from logging in')
    .addOption(confirmRemovalsOption())
    .action((name: string, options: CommonOptions) =>
      runInOrganization(options, (context) => setActive(context, name, false)),
    );
  subcommand(user, 'enable <name>', 'let a user log in again, and lift their lock-out').action(
    (name: string, options: CommonOptions) =>
      runInOrganization(options, (context) => setActive(context, name, true)),
  );
  subcommand(user, 'lock-out <name>', 'disable a user, and have every enrolled machine end their processes')
    .addOption(confirmRemovalsOption())
    .action((name: string, options: CommonOptions) =>
      runInOrganization(options, (context) => lockOut(context, name)),
    );
  subcommand(user, 'revoke-key <key>', 'take a public key, or the one with this fingerprint, from every user')
    .addOption(confirmRemovalsOption())
    .action((key: string, options: CommonOptions) =>
      runInOrganization(options, (context) => revokeKey(context, key)),
    );
  return user;
}

async function list({ services, tenant }: CommandContext, options: ListOptions): Promise<Output> {
  const filter = { search: options.search, active: options.disabled ? false : options.active };
  const users = (await services.get(UsersService).list(tenant, { ...filter, ...WHOLE_LIST })).items.map(
    userView,
  );
  const lines = table(users, {
    USERNAME: (user) => user.userName,
    'POSIX NAME': (user) => user.posix.username,
    UID: (user) => user.posix.uid,
    STATUS: statusOf,
    ROLE: (user) => user.role,
    KEYS: (user) => user.sshKeys.length,
    ENDS: (user) => user.expires,
    NAME: (user) => user.displayName,
  });
  return { json: users, lines };
}

async function show({ services, tenant, idOf }: CommandContext, name: string): Promise<Output> {
  const id = await idOf('user', name);
  const user = userView(await services.get(UsersService).get(tenant, id));
  const { items } = await services.get(MembershipsService).groupsOf(tenant, id, WHOLE_LIST);
  const groups = items.map((group) => ({
    ...groupView(group),
    membership: membershipView(group.membership),
  }));
  const lockOut = await services
    .get(LockOutsService)
    .get(tenant, id)
    .catch((error: unknown) => {
      if (error instanceof NotFound) return null;
      throw error;
    });
  const groupNames = groups.map(({ displayName, membership: { expires } }) =>
    expires ? `${displayName} (until ${expires})` : displayName,
  );
  return {
    json: { ...user, groups, lockOut },
    lines: [...describeUser(user, groupNames), ...(lockOut ? ['', ...describeLockOut(lockOut)] : [])],
  };
}

async function create(
  { services, tenant, actor }: CommandContext,
  userName: string,
  { posixName, uid, gid, shell, home, sshKey, ...fields }: CreateOptions,
): Promise<Output> {
  const input = {
    ...fields,
    userName,
    posix: { username: posixName, uid, gid, shell, home },
    sshKeys: sshKey,
  };
  const user = userView(await services.get(UsersService).create(tenant, actor, input));
  return { json: user, lines: describeUser(user, []) };
}

async function setActive(context: CommandContext, name: string, active: boolean): Promise<Output> {
  const { services, tenant, actor, idOf } = context;
  const user = userView(
    await services.get(UsersService).update(tenant, actor, await idOf('user', name), { active }),
  );
  return { json: user, lines: [`${user.userName} is ${statusOf(user)}.`] };
}

async function lockOut({ services, tenant, actor, idOf }: CommandContext, name: string): Promise<Output> {
  const view = await services.get(LockOutsService).lockOut(tenant, actor, await idOf('user', name));
  const isPending = view.machines.some(({ confirmedAt }) => !confirmedAt);
  const advice = isPending ? ['Repeat this command to see which machines have confirmed since.'] : [];
  return { json: view, lines: [...describeLockOut(view), ...advice] };
}

async function revokeKey({ services, tenant, actor }: CommandContext, key: string): Promise<Output> {
  const revoked = await services.get(RevokedKeysService).revoke(tenant, actor, key);
  return { json: revoked, lines: facts({ Revoked: revoked.fingerprint, 'Taken from': revoked.owners }) };
}

export function statusOf({ active }: UserView): string {
  return active ? 'active' : 'disabled';
}

function describeUser(user: UserView, groupNames: string[]): string[] {
  return facts({
    Username: user.userName,
    Id: user.id,
    Name: user.displayName,
    Email: user.email,
    Status: statusOf(user),
    Ends: user.expires,
    Role: user.role,
    'POSIX name': user.posix.username,
    UID: user.posix.uid,
    GID: user.posix.gid,
    Shell: user.posix.shell,
    Home: user.posix.home,
    'SSH keys': user.sshKeys,
    Groups: groupNames,
    ...(user.warnings && { Warnings: user.warnings }),
  });
}

function describeLockOut({ lockedAt, lockedBy, machines }: LockOutView): string[] {
  const summary = `Locked out at ${lockedAt.toISOString()} by ${lockedBy}.`;
  if (machines.length === 0) return [summary, 'No machine is enrolled, so no processes are ended.'];
  const confirmed = machines.filter(({ confirmedAt }) => confirmedAt).length;
  return [
    `${summary} Machines that have confirmed: ${confirmed} of ${machines.length}.`,
    ...table(machines, {
      MACHINE: (machine) => machine.hostname,
      'MACHINE GROUP': (machine) => machine.machineGroupName,
      CONFIRMED: (machine) => machine.confirmedAt?.toISOString() ?? 'not yet',
      'LAST SEEN': (machine) => machine.lastSeenAt.toISOString(),
    }),
  ];
}
