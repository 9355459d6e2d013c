import { Modal } from '@mantine/core';
import { type ReactNode, useEffect, useState } from 'react';
import { Form } from '../forms/form.js';
import { type GuardQuestion, showQuestionsWith } from './guard-question.js';
import { ImpactNotice } from './impact-notice.js';

/** The dialog that any request opens when the removal guard stops it. It lies above the one that sent the request. */
export function RemovalGuard(): ReactNode {
  const [waiting, setWaiting] = useState<GuardQuestion[]>([]);
  useEffect(() => showQuestionsWith((question) => setWaiting((earlier) => [...earlier, question])), []);
  const [question] = waiting;
  if (!question) return null;

  function answer(goAhead: boolean): void {
    question!.answer(goAhead);
    setWaiting((all) => all.filter((other) => other !== question));
  }

  function onSubmit(event: { preventDefault(): void }): void {
    event.preventDefault();
    answer(true);
  }

  return (
    <Modal opened onClose={() => answer(false)} title="Remove this many people?" zIndex={300}>
      <Form
        of={{ onSubmit, pending: false, error: null }}
        action="Go ahead"
        danger
        onCancel={() => answer(false)}
      >
        <ImpactNotice impact={question.impact} />
      </Form>
    </Modal>
  );
}
