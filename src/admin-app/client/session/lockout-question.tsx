import { List, Text } from '@mantine/core';
import type { Lockout } from '../../../sessions/lockout/lockout.js';
import { ask } from '../components/question.js';

export type { Lockout };

/** Asks whether to repeat a request that the server stopped because it would lock admins out. */
export function askAboutLockout({ admins }: Lockout): Promise<boolean> {
  return ask(
    'Lock these admins out?',
    <>
      <Text size="sm">This change takes away the last way to sign in of:</Text>
      <List size="sm">
        {admins.map(({ id, userName, certain }) => (
          <List.Item key={id}>
            <b>{userName}</b>
            {!certain && ', unless their linked account works with the provider’s new settings'}
          </List.Item>
        ))}
      </List>
      <Text size="sm">Another admin can let them back in with an invitation link.</Text>
    </>,
  );
}
