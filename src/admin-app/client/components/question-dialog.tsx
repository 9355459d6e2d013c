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
import { onQuestion, type Question } from './question.js';

/** Shows the questions of `ask` one at a time, above the dialog that sent the request. */
export function QuestionDialog(): ReactNode {
  const [[question, ...later], setQuestions] = useState<Question[]>([]);
  useEffect(() => onQuestion((asked) => setQuestions((earlier) => [...earlier, asked])), []);

  function answer(goAhead: boolean): void {
    question?.answer(goAhead);
    setQuestions(later);
  }
  const cancel = (): void => answer(false);

  // Every open dialog closes on Escape. This listener runs before theirs, so that the form underneath stays open.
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
      <Modal opened onClose={cancel} title={question.title} zIndex={300}>
        <Form of={{ onSubmit, pending: false, error: null }} action="Go ahead" danger onCancel={cancel}>
          {question.body}
        </Form>
      </Modal>
    )
  );
}
