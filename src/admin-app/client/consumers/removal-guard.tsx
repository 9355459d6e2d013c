import { Modal } from '@mantine/core';
import {
  type ReactNode,
  type SyntheticEvent,
  useEffect,
  useEffectEvent,
  useLayoutEffect,
  useState,
} from 'react';
import { Form } from '../forms/form.js';
import { type GuardQuestion, showQuestionsWith } from './guard-question.js';
import { ImpactNotice } from './impact-notice.js';

/** The dialog that any request opens when the removal guard stops it. It lies above the one that sent the request. */
export function RemovalGuard(): ReactNode {
  const [[question, ...later], setQuestions] = useState<GuardQuestion[]>([]);
  useEffect(() => showQuestionsWith((asked) => setQuestions((earlier) => [...earlier, asked])), []);

  function answer(goAhead: boolean): void {
    question?.answer(goAhead);
    setQuestions(later);
  }
  const cancel = (): void => answer(false);

  // Every open dialog closes on Escape. This listener comes before theirs, and spares the form underneath.
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    if (!question || event.key !== 'Escape') return;
    event.stopImmediatePropagation();
    cancel();
  });
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => onKey(event);
    window.addEventListener('keydown', listener, true);
    return () => window.removeEventListener('keydown', listener, true);
  }, []);

  function onSubmit(event: SyntheticEvent): void {
    event.preventDefault();
    answer(true);
  }

  return (
    question && (
      <Modal opened onClose={cancel} title="Remove this many people?" zIndex={300}>
        <Form of={{ onSubmit, pending: false, error: null }} action="Go ahead" danger onCancel={cancel}>
          <ImpactNotice impact={question.impact} />
        </Form>
      </Modal>
    )
  );
}
