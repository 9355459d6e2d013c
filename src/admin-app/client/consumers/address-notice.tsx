import type { ReactNode } from 'react';
import { Notice } from '../components/notice.js';

export function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** Says so if other machines cannot use the server's address. */
export function AddressNotice({ address }: { address: URL }): ReactNode {
  if (isLoopback(address)) {
    return (
      <Notice kind="info">
        This address works only on the server's own machine. For machines elsewhere, set <b>PUBLIC_URL</b> on
        the server to an https address that they can reach.
      </Notice>
    );
  }
  return (
    address.protocol === 'http:' && (
      <Notice kind="warning">
        Over plain http, anyone on the network path could add accounts, so rollcall-sync refuses this address:{' '}
        {address.origin}. Put the server behind https, and set <b>PUBLIC_URL</b>.
      </Notice>
    )
  );
}
