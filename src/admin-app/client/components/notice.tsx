import { Alert } from '@mantine/core';
import { IconAlertCircle, IconAlertTriangle, IconCircleCheck, IconInfoCircle } from '@tabler/icons-react';
import type { ReactNode } from 'react';

const LOOKS = {
  error: { color: 'red', icon: <IconAlertCircle />, role: 'alert' },
  warning: { color: 'yellow', icon: <IconAlertTriangle />, role: 'status' },
  info: { color: 'indigo', icon: <IconInfoCircle />, role: 'status' },
  success: { color: 'green', icon: <IconCircleCheck />, role: 'status' },
};

export function Notice({ kind, children }: { kind: keyof typeof LOOKS; children: ReactNode }): ReactNode {
  return (
    <Alert {...LOOKS[kind]} p="sm">
      {children}
    </Alert>
  );
}
