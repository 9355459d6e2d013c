/** Resolves on SIGINT or SIGTERM. Repeats are ignored: npm passes on a signal that its child also got. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    process.on('SIGINT', () => resolve()).on('SIGTERM', () => resolve());
  });
}
