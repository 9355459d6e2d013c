import { Button, FileButton, Group, Stack, Text } from '@mantine/core';
import { IconUpload } from '@tabler/icons-react';
import { type ReactNode, useRef, useState } from 'react';
import type { ImportReport } from '../../../transfer/import-report.js';
import { notifyOfError } from '../api/use-change.js';
import { Notice } from '../components/notice.js';
import { Section } from '../components/section.js';
import { InviteImportedUsers } from '../mail/invite-imported-users.js';
import { ImportPlan, type Upload } from './import-plan.js';
import { Report } from './report.js';

/** Past this the server refuses the file anyway, and says what its limit is. */
const LARGEST_HELD = 64 * 2 ** 20;

/** The bytes are held, so that what is applied is what was planned even if the file is saved again. */
async function hold(file: File): Promise<Upload> {
  const bytes = file.size > LARGEST_HELD ? file : new Blob([await file.arrayBuffer()]);
  return { id: performance.now(), name: file.name, bytes };
}

/** Scrolls up to the result, which begins far above the button that applied the plan. */
function reveal(element: HTMLElement | null): void {
  element?.focus({ preventScroll: true });
  element?.scrollIntoView();
}

export function ImportSection(): ReactNode {
  const [upload, setUpload] = useState<Upload>();
  const [result, setResult] = useState<ImportReport>();
  const resetPicker = useRef<() => void>(null);

  async function choose(file: File | null): Promise<void> {
    if (!file) return;
    setUpload(await hold(file));
    setResult(undefined);
    // Otherwise the browser would ignore the same file when it is chosen again after a correction.
    resetPicker.current?.();
  }

  function finish(report?: ImportReport): void {
    setUpload(undefined);
    setResult(report);
  }

  return (
    <Section
      title="Import"
      description="A CSV, TSV or LDIF file. You see the plan first, and nothing changes until you apply it. A spreadsheet needs a column of user names or emails, and you can say what each of the others means."
    >
      <Group gap="sm">
        <FileButton
          resetRef={resetPicker}
          inputProps={{ 'aria-label': 'File to import' }}
          onChange={(file) => void choose(file).catch(notifyOfError)}
        >
          {(props) => (
            <Button {...props} variant={upload ? 'default' : 'filled'} leftSection={<IconUpload size={16} />}>
              {upload ? 'Choose another file' : 'Choose a file'}
            </Button>
          )}
        </FileButton>
        {upload && (
          <Text size="sm" fw={600}>
            {upload.name}
          </Text>
        )}
      </Group>
      {upload && <ImportPlan key={upload.id} upload={upload} onFinish={finish} />}
      {result && (
        <Stack ref={reveal} tabIndex={-1} style={{ outline: 0, scrollMarginTop: '12rem' }}>
          <Notice kind="success">The import was applied.</Notice>
          <InviteImportedUsers report={result} />
          <Report report={result} />
        </Stack>
      )}
    </Section>
  );
}
