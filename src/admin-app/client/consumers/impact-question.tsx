import type { Impact } from '../../../organizations/impact.js';
import { ask } from '../components/question.js';
import { ImpactChangedNotice, ImpactNotice } from './impact-notice.js';

/** Asks whether to repeat a request that the removal guard stopped, or whose impact changed after it was shown. */
export function askAboutImpact(impact: Impact, hasChanged: boolean): Promise<boolean> {
  return ask(
    impact.needsConfirmation ? 'Remove this many people?' : 'Go ahead with this change?',
    <>
      {hasChanged && <ImpactChangedNotice />}
      <ImpactNotice impact={impact} />
    </>,
  );
}
