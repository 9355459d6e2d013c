import type {
  MachineGroupView,
  NamedGroup,
  SudoRuleBody,
} from '../../../machines/groups/machine-group.dto.js';
import type { Listing } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { counted } from '../components/format.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

export type { MachineGroupView, NamedGroup, SudoRuleBody };

/** How often the pages about machines read their state again. */
export const REFRESH_MS = 3000;

export function machineGroupPage(organizationPath: string, id: string): string {
  return `${organizationPath}/machines/groups/${id}`;
}

/** An organization without machine groups is not shown the parts of other pages that are about machines. */
export function useHasMachineGroups(): boolean {
  const { data } = useResource<Listing<MachineGroupView>>(`${useOrganizationPath()}/machine-groups`, {
    limit: 1,
  });
  return Boolean(data?.total);
}

export function namedGroup(id: string, groups: NamedGroup[]): NamedGroup {
  return groups.find((group) => group.id === id)!;
}

/** Such as "run /usr/bin/scontrol as slurm". */
export function describeSudoRight({ commands, runAs }: SudoRuleBody): string {
  return `run ${commands?.join(' or ') ?? 'any command'} as ${runAs ?? (commands ? 'root' : 'root or any other account')}`;
}

const NAMES_SHOWN = 8;
const listFormat = new Intl.ListFormat('en-GB');

/** A sentence for each rule, and for each option that is not at its default. Long lists are cut short if `isBrief`. */
export function describeRules(machineGroup: MachineGroupView, isBrief: boolean): string[] {
  const { login, sudo, groups, resolve, homeKeys, endSessions, forgetAfterDays } = machineGroup;
  const shorten = (texts: string[], rest: (count: number) => string): string[] =>
    isBrief && texts.length > NAMES_SHOWN + 1
      ? [...texts.slice(0, NAMES_SHOWN), rest(texts.length - NAMES_SHOWN)]
      : texts;
  const nameOf = (id: string): string => namedGroup(id, groups).displayName;
  const loginNames = shorten(login.map(nameOf), (count) => counted(count, 'other group'));
  return [
    login.length > 0
      ? `Members of ${listFormat.format(loginNames)} may log in.`
      : 'No directory user may log in.',
    ...shorten(
      sudo.map((rule) => `With sudo, members of ${nameOf(rule.group)} may ${describeSudoRight(rule)}.`),
      (count) => `There are ${count} more sudo rules.`,
    ),
    resolve === 'admitted' && 'The machines know only the people who may log in.',
    homeKeys && "Keys in users' own ~/.ssh/authorized_keys are accepted.",
    endSessions && 'Someone who loses their login also has their processes ended.',
    forgetAfterDays !== null && `A machine is deleted after ${counted(forgetAfterDays, 'day')} of silence.`,
  ].filter((sentence) => sentence !== false);
}
