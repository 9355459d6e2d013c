export interface Lockout {
  id: string;
  admins: { id: string; userName: string }[];
}

export interface LockoutQuestion {
  lockout: Lockout;
  answer: (goAhead: boolean) => void;
}

let show: ((question: LockoutQuestion) => void) | undefined;

/** Sends each question to `listener`, until the returned function is called. */
export function onLockoutQuestion(listener: (question: LockoutQuestion) => void): () => void {
  show = listener;
  return () => (show = undefined);
}

/** Asks whether to repeat a request that the server stopped because it would lock admins out. */
export function askAboutLockout(lockout: Lockout): Promise<boolean> {
  return new Promise((answer) => (show ? show({ lockout, answer }) : answer(false)));
}
