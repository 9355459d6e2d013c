import { Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ConsumerImpact, Impact } from '../../../organizations/impact.js';
import { counted, formatNumber } from '../components/format.js';
import { Notice } from '../components/notice.js';

const NAMES_SHOWN_AT_FIRST = 12;

/** What a change takes from each consumer. */
export function ImpactNotice({ impact }: { impact: Impact }): ReactNode {
  const { consumers, needsConfirmation, maxRemovalPercent } = impact;
  if (consumers.length === 0) return <Notice kind="info">No cluster or machine group loses anybody.</Notice>;
  return (
    <Notice kind={needsConfirmation ? 'error' : 'warning'}>
      <Stack gap="xs">
        {consumers.map((consumer, index) => (
          <Losses key={index} consumer={consumer} name={nameOf(consumer, consumers)} />
        ))}
        {needsConfirmation && (
          <div>
            The removal guard asks for confirmation when more than {maxRemovalPercent}% lose their login.
          </div>
        )}
      </Stack>
    </Notice>
  );
}

/** A token that is listed more than once is told apart by the groups that it asks for. */
function nameOf({ kind, name, tokenId, groups }: ConsumerImpact, all: ConsumerImpact[]): ReactNode {
  const isRepeated = kind === 'token' && all.filter((other) => other.tokenId === tokenId).length > 1;
  return (
    <>
      {kind === 'machine-group' && 'the machine group '}
      <b>{name}</b>
      {isRepeated && ` (${groups?.join(', ') ?? 'without a list of groups'})`}
    </>
  );
}

function Losses({ consumer, name }: { consumer: ConsumerImpact; name: ReactNode }): ReactNode {
  const { people, removed, names, lostKeys, lostShell, renamed, sudoRemoved, sudoNames } = consumer;
  const share = (
    <>
      <b>{formatNumber(removed)}</b> of {counted(people, 'person', 'people')}
    </>
  );
  return (
    <>
      {removed > 0 && (
        <div>
          {lostKeys + lostShell + renamed === 0 ? (
            <>
              Removes {share} from {name}
            </>
          ) : (
            <>
              {share} can no longer log in to {name} as before: {describeReasons(consumer)}
            </>
          )}
          <Names names={names} total={removed} />
        </div>
      )}
      {sudoRemoved > 0 && (
        <div>
          Takes sudo rights on {name} from <b>{counted(sudoRemoved, 'person', 'people')}</b>
          <Names names={sudoNames} total={sudoRemoved} />
        </div>
      )}
    </>
  );
}

function describeReasons({ removed, lostKeys, lostShell, renamed }: ConsumerImpact): string {
  const reasons: [count: number, one: string, many: string][] = [
    [removed - lostKeys - lostShell - renamed, 'is removed', 'are removed'],
    [lostKeys, 'loses their last SSH key', 'lose their last SSH key'],
    [lostShell, 'gets a shell that refuses logins', 'get a shell that refuses logins'],
    [renamed, 'gets another POSIX name', 'get another POSIX name'],
  ];
  return reasons
    .filter(([count]) => count > 0)
    .map((reason) => counted(...reason))
    .join(', ');
}

/** The server sends only the first few hundred names of `total`. */
function Names({ names, total }: { names: string[]; total: number }): ReactNode {
  const rest = names.slice(NAMES_SHOWN_AT_FIRST);
  return (
    <Text component="div" size="xs">
      {names.slice(0, NAMES_SHOWN_AT_FIRST).join(', ')}
      {rest.length > 0 && (
        <details>
          <summary>and {formatNumber(total - NAMES_SHOWN_AT_FIRST)} more</summary>
          {rest.join(', ')}
          {total > names.length && `, and ${counted(total - names.length, 'other')}`}
        </details>
      )}
    </Text>
  );
}

/** Shown above a new impact, after the server has refused a confirmation of the old one. */
export function ImpactChangedNotice(): ReactNode {
  return (
    <Notice kind="warning">
      The directory changed while you were deciding, so nothing has been done yet. Check the effect as it is
      now, and confirm again.
    </Notice>
  );
}
