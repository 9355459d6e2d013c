import { Button, Group } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useParams } from 'react-router';
import { useChange } from '../api/use-change.js';
import { Notice } from '../components/notice.js';
import { Section } from '../components/section.js';
import { organizationPath } from '../organizations/organization-path.js';
import { download } from './download.js';

export function ExportSection(): ReactNode {
  const { organization = '' } = useParams();
  const exporting = useChange((format: string) =>
    download('GET', `${organizationPath(organization)}/export?format=${format}`, `${organization}.${format}`),
  );
  return (
    <Section
      title="Export"
      description="Users, groups, memberships and SSH keys; never passwords or tokens. CSV opens in a spreadsheet, but only LDIF keeps each group's GID and former names, and the groups without members."
    >
      <Group gap="xs">
        {['csv', 'ldif'].map((format) => (
          <Button
            key={format}
            variant="default"
            leftSection={<IconDownload size={16} />}
            loading={exporting.isPending && exporting.variables === format}
            onClick={() => exporting.mutate(format)}
          >
            Download {format.toUpperCase()}
          </Button>
        ))}
      </Group>
      {exporting.error && <Notice kind="error">{exporting.error.message}</Notice>}
    </Section>
  );
}
