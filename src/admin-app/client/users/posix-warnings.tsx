import { useDebouncedValue } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { send, withQuery } from '../api/http.js';
import { Notice } from '../components/notice.js';
import { TYPING_PAUSE_MS } from '../components/search-input.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

export function Warnings({ texts = [] }: { texts?: string[] }): ReactNode {
  return texts.map((text) => (
    <Notice key={text} kind="warning">
      {text}
    </Notice>
  ));
}

interface Props {
  /** The id of the user who is being edited. */
  user?: string;
  posix: { uid: string; gid: string; home: string };
}

/** Shows, while the form is being filled in, the warnings that the user's page would show after saving. */
export function PosixWarnings({ user, posix: { uid, gid, home } }: Props): ReactNode {
  const number = (text: string): string | undefined => /^\d{1,10}$/.exec(text.trim())?.[0];
  const values = { user, uid: number(uid), gid: number(gid), home: home.trim() };
  const [url] = useDebouncedValue(
    withQuery(`${useOrganizationPath()}/posix-warnings`, values),
    TYPING_PAUSE_MS,
  );
  const { data } = useQuery({
    queryKey: [url],
    queryFn: () => send<{ warnings: string[] }>('GET', url),
    placeholderData: (previous) => previous,
  });
  return <Warnings texts={data?.warnings} />;
}
