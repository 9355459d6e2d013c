const figure = (value) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));
const seconds = (time) => `${figure(time.seconds)} s`;
const cpu = ({ server, database }) =>
  server === undefined
    ? ''
    : [server, database]
        .filter((part) => part !== undefined)
        .map((part) => part.toFixed(2))
        .join(' + ');

function table(head, rows) {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function verdict(ratio, target) {
  return [`${ratio.toFixed(2)} ×`, `${target} ×: ${ratio <= target ? 'met' : '**missed**'}`];
}

function compared(work, ours, name, other, target) {
  const against = other
    ? [`${name} ${seconds(other)}`, cpu(other), ...verdict(ours.seconds / other.seconds, target)]
    : ['', '', '', ''];
  return [work, seconds(ours), cpu(ours), ...against];
}

function walkRows(coding, { warm, cold, cluster, depth, groups }) {
  return [
    warm && compared(`Users, one changed, ${coding}`, warm.oneChanged, 'slapd', warm.slapd, 1),
    warm?.floor &&
      compared(
        `Users, unchanged, ${coding} (${figure(warm.unchanged.megabytes)} MB)`,
        warm.unchanged,
        'floor',
        warm.floor,
        1.5,
      ),
    warm?.floor &&
      compared(`The same by cursor, ${coding}`, warm.unchangedByCursor, 'floor', warm.floor, 1.5),
    cold && compared(`Users, after a restart, ${coding}`, cold.restarted, 'slapd', cold.slapd, 2),
    cluster &&
      compared(
        `Half the users, ${cluster.busy.perSecond.toFixed(1)} changes/s, ${coding}`,
        cluster.busy,
        'quiet',
        cluster.quiet,
        2,
      ),
    ...Object.entries(depth ?? {}).map(([mode, { first, last }]) => [
      `Last page by ${mode}, ${coding}`,
      `${figure(last)} ms`,
      '',
      `first ${figure(first)} ms`,
      '',
      ...verdict(last / first, 1.5),
    ]),
    groups &&
      compared(
        `Groups, unchanged, ${coding} (${figure(groups.unchanged.megabytes)} MB)`,
        groups.unchanged,
        'floor',
        groups.floor,
        3,
      ),
  ].filter(Boolean);
}

export function reportSize({ size, load, plain, gzip, many, peakMegabytes }) {
  const head = ['Work', 'Rollcall', 'CPU s, Node + PostgreSQL', 'Against', 'Its CPU s', 'Ratio', 'Target'];
  const rows = [
    ...walkRows('plain', plain),
    ...walkRows('gzip', gzip),
    compared('Import', load.rollcall, 'slapadd', load.slapd, 10),
  ];
  return [
    `### ${size.toLocaleString('en')} users`,
    table(head, rows),
    many &&
      `20 clusters at once: no error, ${seconds(many)} in all. Lookups meanwhile (${many.lookups}): median ${figure(many.median)} ms, p99 ${figure(many.p99)} ms.`,
    `Peak memory of the serving process: ${figure(peakMegabytes)} MB (target 512 MB: ${peakMegabytes < 512 ? 'met' : '**missed**'}).`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** A walk or an import may grow 1.2 times as fast as the directory, and a lookup by half in all. */
export function reportGrowth(small, large) {
  const allowed = Number(((1.2 * large.size) / small.size).toFixed(1));
  const row = (work, unit, target, pick) => {
    const [from, to] = [pick(small), pick(large)];
    return (
      from && to && [work, `${figure(from)} ${unit}`, `${figure(to)} ${unit}`, ...verdict(to / from, target)]
    );
  };
  const rows = [
    ...['plain', 'gzip'].flatMap((coding) => [
      row(`Users, one changed, ${coding}`, 's', allowed, (result) => result[coding].warm?.oneChanged.seconds),
      row(
        `Users, after a restart, ${coding}`,
        's',
        allowed,
        (result) => result[coding].cold?.restarted.seconds,
      ),
    ]),
    row('Import', 's', allowed, (result) => result.load.rollcall.seconds),
    ...Object.keys(small.lookups ?? {}).map((kind) =>
      row(`Lookup by ${kind}`, 'ms', 1.5, (result) => result.lookups[kind]),
    ),
  ];
  const [from, to] = [small, large].map(({ size }) => size.toLocaleString('en'));
  return `### From ${from} to ${to} users\n\n${table(['Work', from, to, 'Ratio', 'Target'], rows.filter(Boolean))}`;
}
