import { Button, Fieldset, Group, Stack, Textarea } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { FieldGrid, Hint, TextField } from '../forms/fields.js';
import type { ApiForm } from '../forms/use-api-form.js';
import { ManagersSudoWarning } from '../managers/managers-sudo-warning.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import type { MachineGroupValues } from './machine-group-values.js';
import { NamedChoice } from './named-choice.js';

export function SudoRuleFields({ form }: { form: ApiForm<MachineGroupValues> }): ReactNode {
  const groupsPath = `${useOrganizationPath()}/groups`;
  const rules = form.values.sudo;
  const addRule = (): void =>
    form.set('sudo', [...rules, { key: (rules.at(-1)?.key ?? 0) + 1, group: [], commands: '', runAs: '' }]);
  return (
    <>
      {rules.map(({ key, group }, index) => (
        <Fieldset key={key} legend={`Sudo rule ${index + 1}`} miw={0}>
          <Stack gap="sm">
            <FieldGrid columns={2}>
              <NamedChoice
                path={groupsPath}
                label="Group"
                {...form.field(`sudo.${index}.group`)}
                value={group}
                onChange={(chosen) => form.set(`sudo.${index}.group`, chosen.slice(-1))}
              />
              <TextField
                of={form}
                name={`sudo.${index}.runAs`}
                label="Run as"
                kind="exact"
                placeholder="root"
              />
            </FieldGrid>
            {group.map(({ value }) => (
              <ManagersSudoWarning key={value} groupPath={`${groupsPath}/${value}`} />
            ))}
            <Textarea
              label="Commands"
              description="One on each line, with its full path, such as /usr/bin/systemctl restart slurmd. A path without arguments allows any arguments. If blank, every command is allowed."
              placeholder="Every command"
              rows={2}
              resize="vertical"
              spellCheck={false}
              autoCapitalize="none"
              {...form.field(`sudo.${index}.commands`)}
            />
            <Group justify="end">
              <Button
                variant="default"
                size="xs"
                onClick={() =>
                  form.set(
                    'sudo',
                    rules.filter((rule) => rule.key !== key),
                  )
                }
              >
                Remove rule {index + 1}
              </Button>
            </Group>
          </Stack>
        </Fieldset>
      ))}
      {rules.length > 0 && <Hint>A sudo rule asks for no password, and gives no login by itself.</Hint>}
      <Group>
        <Button variant="default" size="xs" leftSection={<IconPlus size={14} />} onClick={addRule}>
          Add a sudo rule
        </Button>
      </Group>
    </>
  );
}
