import type { ReactNode } from 'react';
import { Page } from '../components/page.js';
import { ExportSection } from './export-section.js';
import { ImportSection } from './import-section.js';

export function TransferPage(): ReactNode {
  return (
    <Page
      title="Import and export"
      description="Bring an existing directory in with its UIDs and GIDs, or take this one out."
    >
      <ImportSection />
      <ExportSection />
    </Page>
  );
}
