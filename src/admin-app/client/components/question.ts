import type { ReactNode } from 'react';

export interface Question {
  title: string;
  body: ReactNode;
  answer: (goAhead: boolean) => void;
}

let show: ((question: Question) => void) | undefined;

/** Sends each question to `listener`, until the returned function is called. */
export function onQuestion(listener: (question: Question) => void): () => void {
  show = listener;
  return () => (show = undefined);
}

/** Asks, in `QuestionDialog`, whether to go ahead with a request that the server wants confirmed. */
export function ask(title: string, body: ReactNode): Promise<boolean> {
  return new Promise((answer) => (show ? show({ title, body, answer }) : answer(false)));
}
