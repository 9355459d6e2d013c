import { Code, NativeSelect, Stack } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { LABELS } from '../../../transfer/page-labels.js';

const BYTES_READ = 64 * 1024;
const LINES_OFFERED = 50;
const LINES_SHOWN = 4;
const LONGEST_SHOWN = 100;

/** Read in the browser, because the server never sends back values that may be secrets. */
async function readFirstLines(file: Blob, encoding: string): Promise<{ number: number; text: string }[]> {
  const bytes = new Uint8Array(await file.slice(0, BYTES_READ).arrayBuffer());
  const utf16 = { '255,254': 'utf-16le', '254,255': 'utf-16be' }[bytes.slice(0, 2).join()];
  const decode = (name: string): string | undefined => {
    try {
      return new TextDecoder(name, { fatal: true }).decode(bytes, { stream: true });
    } catch {
      return undefined;
    }
  };
  const content = decode(utf16 ?? encoding) ?? decode('utf-8') ?? decode('windows-1252') ?? '';
  return content
    .split(/\r\r\n|\r\n?|\n/)
    .map((text, index) => ({ number: index + 1, text: text.slice(0, LONGEST_SHOWN) }))
    .filter(({ text }) => text.trim() !== '')
    .slice(0, LINES_OFFERED);
}

interface Props {
  upload: { id: number; bytes: Blob };
  encoding: string;
  /** 0 for no header. */
  line: number;
  onChange: (line: string) => void;
}

/** The first lines of a CSV file, and the choice of which one is the header. */
export function ImportHeader({ upload, encoding, line, onChange }: Props): ReactNode {
  const { data: lines = [] } = useQuery({
    queryKey: ['first lines', upload.id, encoding],
    queryFn: () => readFirstLines(upload.bytes, encoding),
    staleTime: 'static',
  });
  return (
    <Stack gap="xs">
      <NativeSelect
        label={LABELS.headerLine}
        description="The line with the column titles. Users start below it."
        maw="30rem"
        data={[
          { value: '0', label: LABELS.noHeader },
          ...lines.map(({ number, text }) => ({ value: String(number), label: `Line ${number}: ${text}` })),
        ]}
        value={String(line)}
        onChange={({ target }) => onChange(target.value)}
      />
      <Code block style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>
        {lines.slice(0, LINES_SHOWN).map(({ number, text }) => (
          <div key={number} style={{ fontWeight: number === line ? 700 : undefined }}>
            {`${number}  ${text}`}
          </div>
        ))}
      </Code>
    </Stack>
  );
}
