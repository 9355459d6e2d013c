import type { ReactNode } from 'react';
import { Page } from '../components/page.js';

export function NotFoundPage(): ReactNode {
  return (
    <Page
      title="Page not found"
      description="There is nothing at this address."
      parent={{ to: '/', label: 'Home' }}
    />
  );
}
