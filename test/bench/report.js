const COLUMNS = ['work', 'ours', 'cpu', 'against', 'ratio', 'target'];
const HEAD = ['Work', 'Rollcall', 'CPU s, Node + PostgreSQL', 'Against', 'Ratio', 'Target'];

export const figure = (value) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));
export const verdict = (target, met) => `${target}: ${met ? 'met' : '**missed**'}`;

const duration = ({ seconds }) => (seconds < 1 ? `${figure(seconds * 1000)} ms` : `${figure(seconds)} s`);
const cpu = ({ server, database }) =>
  server === undefined ? '' : `${server.toFixed(2)} + ${database.toFixed(2)}`;
const cells = (texts) => `| ${texts.join(' | ')} |`;

export function heading(size) {
  return `\n### ${size.toLocaleString('en')} users\n\n${cells(HEAD)}\n${cells(HEAD.map(() => '---'))}`;
}

export const line = (row) => cells(COLUMNS.map((column) => row[column] ?? ''));

/** A time beside another, if there is one. With `everyRound`, the worst round must meet the target too. */
export function compared(work, ours, name, other, target, { everyRound = false } = {}) {
  const row = { work, ours: duration(ours), cpu: cpu(ours) };
  if (!other) return row;
  const ratio = ours.seconds / other.seconds;
  const worst = everyRound ? Math.max(...ours.rounds.map((seconds, n) => seconds / other.rounds[n])) : ratio;
  return {
    ...row,
    against: `${name} ${duration(other)}`,
    ratio: `${ratio.toFixed(2)} ×${everyRound ? `, at worst ${worst.toFixed(2)} ×` : ''}`,
    target: target && verdict(`${target} ×`, worst <= target),
  };
}

export function within(work, ours, seconds) {
  return { ...compared(work, ours), target: verdict(duration({ seconds }), ours.seconds < seconds) };
}

export const skipped = (work, reason) => ({ work, ours: `skipped: ${reason}` });

export function failed(work, error) {
  console.error(error);
  return { work, ours: `**failed**: ${error.message.split('\n')[0].slice(0, 200)}`, failed: true };
}

/** The row for a time that has a limit. A failure is that row's alone. */
export function attempt(work, seconds, measure) {
  return measure().then(
    (time) => within(work, time, seconds),
    (error) => failed(work, error),
  );
}
