import { MultiSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import type { GroupView } from '../api/types.js';
import { useCloseOnPick } from '../components/use-close-on-pick.js';
import { useSuggestions } from '../components/use-suggestions.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

interface Props {
  /** The URL parameter that holds the chosen groups' POSIX names. */
  parameter: string;
  label: string;
  description?: string;
  /** The placeholder that says what choosing no group means. */
  none: string;
}

export function GroupChoice({ parameter, none, ...labels }: Props): ReactNode {
  const [groups, setGroups] = useUrlParameter(parameter);
  const suggestions = useSuggestions<GroupView>(`${useOrganizationPath()}/groups`, (group) => ({
    value: group.posix.name,
    label: group.displayName,
  }));
  return (
    <MultiSelect
      {...suggestions}
      {...useCloseOnPick()}
      {...labels}
      placeholder={groups ? 'Add a group' : none}
      value={groups ? groups.split(',') : []}
      onChange={(names) => setGroups(names.join(','))}
    />
  );
}
