import { Textarea, type TextareaProps } from '@mantine/core';
import type { ReactNode } from 'react';

export function PublicKeyInput(props: TextareaProps): ReactNode {
  return (
    <Textarea
      label="SSH public key"
      description="The text of a .pub file, such as ~/.ssh/id_ed25519.pub. Never the private key."
      placeholder="ssh-ed25519 AAAA… you@laptop"
      spellCheck={false}
      autoCapitalize="none"
      styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)', wordBreak: 'break-all' } }}
      {...props}
    />
  );
}
