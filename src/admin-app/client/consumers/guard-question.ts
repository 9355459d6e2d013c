import type { Impact } from '../../../organizations/impact.js';

export interface GuardQuestion {
  impact: Impact;
  answer: (goAhead: boolean) => void;
}

let show: ((question: GuardQuestion) => void) | undefined;

/** Until the function that it returns is called. */
export function showQuestionsWith(listener: (question: GuardQuestion) => void): () => void {
  show = listener;
  return () => (show = undefined);
}

/** Asks whether to repeat a request that the removal guard has stopped. */
export function askToConfirm(impact: Impact): Promise<boolean> {
  return new Promise((answer) => (show ? show({ impact, answer }) : answer(false)));
}
