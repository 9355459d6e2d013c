import { Button } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { type Parameters, withQuery } from '../api/http.js';
import { notifyOfError, useChange } from '../api/use-change.js';
import { download } from '../transfer/download.js';

interface Props {
  path: string;
  filters?: Parameters;
  /** Without its extension. */
  fileName: string;
}

/** Downloads the whole of a list whose route takes `format=csv`. */
export function CsvButton({ path, filters, fileName }: Props): ReactNode {
  const downloading = useChange(
    () => download('GET', withQuery(path, { ...filters, format: 'csv' }), `${fileName}.csv`),
    { leaves: true, onError: notifyOfError },
  );
  return (
    <Button
      variant="default"
      leftSection={<IconDownload size={16} />}
      loading={downloading.isPending}
      onClick={() => downloading.mutate()}
    >
      Download CSV
    </Button>
  );
}
