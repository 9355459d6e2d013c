import { Textarea } from '@mantine/core';
import { IconPencil } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { OrganizationView } from '../api/types.js';
import { NOTHING_CHANGED } from '../api/use-change.js';
import { DialogButton } from '../components/dialog-button.js';
import { Facts } from '../components/facts.js';
import { Notice } from '../components/notice.js';
import { Section } from '../components/section.js';
import { Hint } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from './organization-path.js';

type Range = OrganizationView['idRanges'][number];

/** The ids that Linux gives to rootless containers: the defaults of SUB_UID_MIN and SUB_UID_MAX in login.defs. */
const SUBORDINATE = { first: 100_000, last: 600_100_000 };

function formatRanges(ranges: Range[]): string {
  return ranges.map(({ first, last }) => `${first}-${last}`).join('\n');
}

/** Reads one range from each line. Returns undefined if a line is not a range. */
function parseRanges(text: string): Range[] | undefined {
  const lines = text
    .trim()
    .split(/\s*\n\s*/)
    .map((line) => /^(\d+)\s*[-–]\s*(\d+)$/.exec(line));
  if (!lines.every((line) => line !== null)) return undefined;
  return lines.map(([, first, last]) => ({ first: Number(first), last: Number(last) }));
}

export function IdRanges({ organization: { idRanges } }: { organization: OrganizationView }): ReactNode {
  const edit = (
    <DialogButton label="Change ranges" title="Change the ID ranges" icon={IconPencil}>
      {(close) => <RangesForm ranges={idRanges} close={close} />}
    </DialogButton>
  );
  const written = idRanges.map(({ first, last }) => `${first}–${last}`);
  return (
    <Section
      title="UIDs and GIDs"
      description="A new user or group takes the next ID that nobody has had."
      action={edit}
    >
      <Facts of={{ 'Taken from': written.join(', then ') }} />
      <SubordinateWarning ranges={idRanges} />
    </Section>
  );
}

function SubordinateWarning({ ranges }: { ranges: Range[] }): ReactNode {
  if (!ranges.some(({ first, last }) => first <= SUBORDINATE.last && last >= SUBORDINATE.first)) return null;
  return (
    <Notice kind="warning">
      Linux hands out {SUBORDINATE.first}–{SUBORDINATE.last} to rootless containers, whose files may then
      belong to your users. 70000–99999 and 1879048192–2147352575 do not overlap with those IDs.
    </Notice>
  );
}

function RangesForm({ ranges, close }: { ranges: Range[]; close: () => void }): ReactNode {
  const path = useOrganizationPath();
  const form = useApiForm({
    initialValues: { idRanges: formatRanges(ranges) },
    validate: {
      idRanges: (text) => (parseRanges(text) ? null : 'Write one range on each line, such as 70000-99999.'),
    },
    submit: ({ idRanges }) => send<OrganizationView>('PATCH', path, { idRanges: parseRanges(idRanges) }),
    done: ({ idRanges }) =>
      formatRanges(idRanges) === formatRanges(ranges) ? NOTHING_CHANGED : 'Ranges saved',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Save" onCancel={close}>
      <Hint>Existing users and groups keep their IDs.</Hint>
      <Textarea
        label="Ranges"
        description="One on each line. The lowest IDs are used first."
        rows={3}
        data-autofocus
        {...form.field('idRanges')}
      />
      <SubordinateWarning ranges={parseRanges(form.values.idRanges) ?? []} />
    </Form>
  );
}
