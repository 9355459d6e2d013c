import { Button, Group, Stack, Text } from '@mantine/core';
import { useTimeout } from '@mantine/hooks';
import { IconCheck, IconCopy } from '@tabler/icons-react';
import { type ReactNode, useRef, useState } from 'react';
import { notifyOfError } from '../api/use-change.js';

interface Props {
  label: string;
  text: string;
  /** Wraps a long line. Without it, the text keeps its lines and scrolls. */
  wrap?: boolean;
  /** Disables the button while newer text is loading. */
  stale?: boolean;
  autoFocus?: boolean;
}

async function copy(element: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(element.textContent);
    return true;
  } catch {
    // Browsers offer no clipboard API over plain HTTP, which a new server often uses.
    getSelection()?.selectAllChildren(element);
    return document.execCommand('copy');
  }
}

export function Copyable({ label, text, wrap, stale, autoFocus }: Props): ReactNode {
  const block = useRef<HTMLPreElement>(null);
  const [copied, setCopied] = useState(false);
  const reset = useTimeout(() => setCopied(false), 2000);

  async function onCopy(): Promise<void> {
    if (!(await copy(block.current!))) {
      return notifyOfError(new Error('The browser refused to copy. The text is selected: copy it by hand.'));
    }
    setCopied(true);
    reset.start();
  }

  return (
    <Stack gap={6}>
      <Group justify="space-between" align="end" wrap="nowrap">
        <Text size="sm" fw={600}>
          {label}
        </Text>
        <Button
          size="xs"
          variant="default"
          flex="none"
          aria-label={`${copied ? 'Copied' : 'Copy'} ${label}`}
          leftSection={copied ? <IconCheck size={14} /> : <IconCopy size={14} />}
          disabled={stale}
          autoFocus={autoFocus}
          onClick={() => void onCopy()}
        >
          {copied ? 'Copied' : 'Copy'}
        </Button>
      </Group>
      <pre
        ref={block}
        className="code-block"
        role="group"
        aria-label={label}
        tabIndex={wrap ? undefined : 0}
        data-wrap={wrap}
      >
        {text}
      </pre>
    </Stack>
  );
}
