import type { Command } from 'commander';
import { type GroupView, groupView } from '../groups/group.dto.js';
import { GroupsService } from '../groups/groups.service.js';
import { membershipView } from '../groups/membership.dto.js';
import { MembershipsService } from '../groups/memberships.service.js';
import { userView } from '../users/user.dto.js';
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
import { parseWholeNumber } from './option-parsers.js';
import { facts, table } from './tables.js';
import { statusOf } from './user.command.js';

interface CreateOptions extends CommonOptions {
  posixName?: string;
  gid?: number;
}

interface MemberOptions extends CommonOptions {
  expires?: string;
  reason?: string;
}

export function groupCommand(): Command {
  const group = directoryCommand('group', 'list and create groups, and add and remove their members');
  subcommand(group, 'list', 'list the groups')
    .option('--search <words>', 'only those that these words match')
    .action((options: CommonOptions & { search?: string }) =>
      runInOrganization(options, (context) => list(context, options.search)),
    );
  subcommand(group, 'show <name>', 'show a group and its members').action(
    (name: string, options: CommonOptions) => runInOrganization(options, (context) => show(context, name)),
  );
  subcommand(group, 'create <name>', 'create a group')
    .option('--posix-name <name>', 'its name on machines (default: derived from the name)')
    .option('--gid <number>', 'its GID (default: the next free one)', parseWholeNumber)
    .addOption(confirmRemovalsOption())
    .action((name: string, options: CreateOptions) =>
      runInOrganization(options, (context) => create(context, name, options)),
    );
  subcommand(group, 'add-member <group> <users...>', 'add users to a group, all of them or none')
    .option('--expires <time>', 'when the membership ends: an ISO 8601 time, or a date for 00:00 UTC')
    .option('--reason <text>', 'why they are members')
    .action((name: string, users: string[], options: MemberOptions) =>
      runInOrganization(options, (context) => changeMembers(context, name, 'add', users, options)),
    );
  subcommand(group, 'remove-member <group> <users...>', 'remove users from a group, all of them or none')
    .option('--reason <text>', 'why they are removed, for the audit log')
    .addOption(confirmRemovalsOption())
    .action((name: string, users: string[], options: MemberOptions) =>
      runInOrganization(options, (context) => changeMembers(context, name, 'remove', users, options)),
    );
  return group;
}

async function list({ services, tenant }: CommandContext, search: string | undefined): Promise<Output> {
  const groups = (await services.get(GroupsService).list(tenant, { search, ...WHOLE_LIST })).items.map(
    groupView,
  );
  const lines = table(groups, {
    NAME: (group) => group.displayName,
    'POSIX NAME': (group) => group.posix.name,
    GID: (group) => group.posix.gid,
    MEMBERS: (group) => group.memberCount,
  });
  return { json: groups, lines };
}

async function show({ services, tenant, idOf }: CommandContext, name: string): Promise<Output> {
  const id = await idOf('group', name);
  const group = groupView(await services.get(GroupsService).get(tenant, id));
  const { items } = await services.get(MembershipsService).membersOf(tenant, id, WHOLE_LIST);
  const members = items.map((user) => ({ ...userView(user), membership: membershipView(user.membership) }));
  const memberLines = table(members, {
    USERNAME: (member) => member.userName,
    STATUS: statusOf,
    'MEMBER UNTIL': (member) => member.membership.expires,
    REASON: (member) => member.membership.reason,
  });
  return {
    json: { ...group, members },
    lines: describeGroup(group).concat(members.length > 0 ? ['', ...memberLines] : []),
  };
}

async function create(
  { services, tenant, actor }: CommandContext,
  displayName: string,
  { posixName, gid }: CreateOptions,
): Promise<Output> {
  const input = { displayName, posix: { name: posixName, gid } };
  const group = groupView(await services.get(GroupsService).create(tenant, actor, input));
  return { json: group, lines: describeGroup(group) };
}

async function changeMembers(
  { services, tenant, actor, idOf }: CommandContext,
  groupName: string,
  action: 'add' | 'remove',
  userNames: string[],
  { expires, reason }: MemberOptions,
): Promise<Output> {
  const groupId = await idOf('group', groupName);
  const userIds: string[] = [];
  for (const name of userNames) userIds.push(await idOf('user', name));
  const body = { [action]: userIds, expires, reason };
  const counts = await services.get(MembershipsService).update(tenant, actor, groupId, body);
  const updated = counts.updated ? ` Given another end or reason: ${counts.updated}.` : '';
  const summary =
    action === 'add' ? `Members added: ${counts.added}.` : `Members removed: ${counts.removed}.`;
  return { json: counts, lines: [summary + updated] };
}

function describeGroup(group: GroupView): string[] {
  return facts({
    Name: group.displayName,
    Id: group.id,
    'POSIX name': group.posix.name,
    GID: group.posix.gid,
    'Former names': group.formerNames,
    Members: group.memberCount,
  });
}
