import { Button } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { EntryPage } from '../session/entry-page.js';

export function NotFoundPage(): ReactNode {
  return (
    <EntryPage title="Page not found" description="There is nothing at this address.">
      <Button component={Link} to="/" variant="default">
        Home
      </Button>
    </EntryPage>
  );
}
