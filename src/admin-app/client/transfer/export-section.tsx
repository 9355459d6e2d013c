import { Button, Group } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useParams } from 'react-router';
import { request } from '../api/http.js';
import { useChange } from '../api/use-change.js';
import { Notice } from '../components/notice.js';
import { Section } from '../components/section.js';
import { organizationPath } from '../organizations/organization-path.js';

/** Fetched whole before it is saved, so that neither an error nor half a file can pass for an export. */
async function download(organization: string, format: string): Promise<void> {
  const response = await request('GET', `${organizationPath(organization)}/export?format=${format}`);
  const file = await response.blob().catch(() => {
    throw new Error('The download was cut off, so nothing was saved. Try again.');
  });
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: `${organization}.${format}` }).click();
  // Some browsers read the blob only after the click has returned.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function ExportSection(): ReactNode {
  const { organization = '' } = useParams();
  const exporting = useChange((format: string) => download(organization, format));
  return (
    <Section
      title="Export"
      description="Users, groups, memberships and SSH keys; never passwords or tokens. CSV opens in a spreadsheet, but only LDIF keeps each group's GID and the groups without members."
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
