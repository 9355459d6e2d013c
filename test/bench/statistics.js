const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** The seconds that the work takes, and the CPU seconds that each of the server's parts spends meanwhile. */
export async function timed(work, server) {
  const before = server?.cpu() ?? {};
  const start = performance.now();
  await work();
  const seconds = (performance.now() - start) / 1000;
  const spent = Object.entries(server?.cpu() ?? {}).map(([part, total]) => [part, total - before[part]]);
  return { seconds, ...Object.fromEntries(spent) };
}

/** Runs the measurements in turn, round after round, so that a slow spell of the machine falls on all alike. */
export async function inTurn(rounds, measurements) {
  const samples = {};
  for (let round = 0; round < rounds; round++) {
    for (const [name, measure] of Object.entries(measurements)) {
      if (measure) (samples[name] ??= []).push(await measure());
    }
  }
  const medians = (runs) => ({
    ...Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((one) => one[key]))])),
    rounds: runs.map(({ seconds }) => seconds),
  });
  return Object.fromEntries(Object.entries(samples).map(([name, runs]) => [name, medians(runs)]));
}

export const medianOf = async (rounds, measure) => (await inTurn(rounds, { measure })).measure;

/** Of the numbers below `size`, none came twice, and each came that `expected` says must (true) or must not (false). */
export function expectEachOnce(numbers, size, expected = () => true) {
  const seen = new Uint8Array(size);
  for (const n of numbers) {
    if (seen[n]++ !== 0) throw new Error(`Number ${n} was served twice, or does not exist.`);
  }
  seen.forEach((count, n) => {
    if (expected(n) === !count) throw new Error(`Number ${n} was wrongly ${count ? 'served' : 'left out'}.`);
  });
}
