import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import { eventually } from '../support/eventually.js';
import { useEnrolment } from './support/enrolled.js';
import { exited } from './support/installer.js';
import { freePort } from './support/machine.js';

const { context, keep, folder, prepare } = useEnrolment();
const HOOKS = '/etc/rollcall-sync/hooks.d';

/** Starts nginx in front of the server, with the configuration that the manual gives. */
async function startNginx() {
  const [prefix, port] = [await folder(), await freePort()];
  const manual = await readFile(new URL('../../docs/operations.md', import.meta.url), 'utf8');
  const block = /```nginx\n(.*?)```/s.exec(manual)![1]!.replace('http://127.0.0.1:3000', context.url);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path ${use};`,
  );
  await writeFile(
    `${prefix}/nginx.conf`,
    `daemon off; master_process off; pid nginx.pid; events {}
     http { access_log off; ${temporary.join(' ')} server { listen 127.0.0.1:${port}; ${block} } }`,
  );
  const nginx = spawn('nginx', ['-p', prefix, '-c', 'nginx.conf', '-e', 'error.log'], { stdio: 'ignore' });
  await once(nginx, 'spawn');
  keep(nginx, () => nginx.kill() && once(nginx, 'close'));
  const url = `http://127.0.0.1:${port}`;
  await eventually(() => fetch(`${url}/healthz`));
  return url;
}

test('watch applies changes through nginx, follows a new install, and ends on SIGTERM', async () => {
  const { machine, ann, bob, enrol, disable, lockOut, isConfirmed, until, records } = await prepare();
  const url = await startNginx();
  await enrol({ ROLLCALL_URL: url });
  const watch = machine.run('exec rollcall-sync watch');
  const isWaiting = 'pgrep -f "^curl .*/api/machine/changes"';
  await until(isWaiting);
  await machine.ok('flock -n /var/lib/rollcall-sync/lock true');
  expect(await machine.run('rollcall-sync watch')).toMatchObject(exited(1, 'another watch is running'));
  await disable(bob);
  await until('[ -z "$(rollcall-sync keys bob)" ]');

  await enrol({ ROLLCALL_URL: url });
  await machine.ok(
    `sed -i 's/^VERSION=.*/VERSION=newer/; s/^watch() {/& : >\\/run\\/newer;/' /usr/local/sbin/rollcall-sync`,
  );
  await lockOut(ann);
  await eventually(async () => {
    expect([await isConfirmed(ann), await records()]).toMatchObject([
      true,
      [{ state: 'current', version: 'newer' }],
    ]);
  });

  await until(`[ -e /run/newer ]; ${isWaiting}`);
  await machine.ok('kill "$(cat /run/rollcall-sync.pid)"');
  expect((await watch).code).toBe(0);
  expect(await machine.run(isWaiting)).toMatchObject({ code: 1 });
});

test('an idle watch only waits, yet notices broken logins, and comes back after an outage', async () => {
  const { machine, relay, bob, enrol, disable, until, records, problems } = await prepare();
  await enrol();
  // The server answers after one second instead of fifty.
  await machine.ok(`sed -i 's|machine/changes"|machine/changes?seconds=1"|; s/^MAX_BACK_OFF_SECONDS=.*/MAX_BACK_OFF_SECONDS=1/' \\
    /usr/local/sbin/rollcall-sync; setsid -f rollcall-sync watch >/dev/null 2>&1`);
  const waits = () => relay.paths.filter((path) => path.includes('changes')).length;
  await eventually(() => expect(waits()).toBeGreaterThan(0));
  relay.paths.length = 0;
  const [, fallback] = /; (.*)/.exec(await machine.ok('cat /etc/cron.d/rollcall-sync'))!;
  await machine.ok(fallback!);
  await eventually(() => expect(waits()).toBeGreaterThan(1));
  expect(relay.paths).toHaveLength(waits());

  await machine.ok("cp /etc/nsswitch.conf /run; sed -i 's/^shadow:.*/shadow: files/' /etc/nsswitch.conf");
  await eventually(async () => expect(await problems()).toContain('for: shadow'));
  await machine.ok('cp /run/nsswitch.conf /etc');

  relay.fault = (response) => response.writeHead(502).end();
  await until('rollcall-sync status | grep "answered 502"');
  await disable(bob);
  expect(await machine.login('bob')).toBe('bob');
  relay.fault = undefined;
  await eventually(async () => expect(await records()).toMatchObject([{ state: 'current', users: 1 }]));

  await machine.ok('kill "$(cat /run/rollcall-sync.pid)"; flock /run/rollcall-sync.pid true');
  relay.paths.length = 0;
  await machine.ok(fallback!);
  expect(relay.paths).toContain('/api/machine/snapshot');
});

test('a slow answer cannot replace a newer one', async () => {
  const { machine, relay, bob, enrol, disable, until } = await prepare();
  await enrol();
  relay.faultyPath = /snapshot/;
  const held = new Promise<() => void>(
    (resolve) => (relay.fault = (response, body) => resolve(() => response.end(body))),
  );
  const slow = machine.ok('rollcall-sync run');
  const release = await held;
  relay.fault = undefined;
  await disable(bob);
  await machine.ok('setsid -f rollcall-sync watch >/dev/null 2>&1');
  await until('pgrep -f "^flock -w 60"');
  release();
  await slow;
  await until('[ -z "$(rollcall-sync keys bob)" ]');
});

test('hooks hear of each change, and one that fails, hangs or is unsafe holds nothing back', async () => {
  const { machine, organization, ann, bob, enrol, disable, lockOut, isConfirmed, until, problems } =
    await prepare();
  const addHook = (name: string, text: string, mode = 755) =>
    machine.ok(
      `install -D -m ${mode} /dev/null ${HOOKS}/${name}; cat >${HOOKS}/${name}`,
      {},
      `#!/bin/sh\n${text}\n`,
    );
  await addHook('log', 'sort >>/run/heard');
  await enrol();
  await addHook('fails', '[ -e /run/mended ] && exec sort >/run/late; echo no database >&2; exit 7');
  await addHook('hangs', '[ -e /run/mended ] || { : >/run/hanging; exec sleep 1000; }');
  await addHook('unsafe', ': >/run/unsafe', 757);
  await machine.ok('setsid -f rollcall-sync watch >/dev/null 2>&1');

  await disable(bob);
  await until('[ -e /run/hanging ]; grep removed /run/heard');
  await lockOut(ann);
  await eventually(async () => expect(await isConfirmed(ann)).toBe(true));
  await until('grep locked /run/heard; pgrep -fx "sleep 1000"');
  expect(await machine.ok('cat /run/heard; [ ! -e /run/unsafe ]')).toBe(
    'added ann 2001\nadded bob 2002\nremoved bob 2002\nlocked ann 2001\nremoved ann 2001',
  );
  // This makes the hook's time limit expire now.
  await machine.ok('kill -ALRM "$(pgrep -f "^timeout .*/hangs$")"');
  await eventually(async () => {
    expect(await problems()).toMatch(
      /fails failed with exit code 7: no database\n.*hangs was stopped.*\n.*unsafe is not run/,
    );
  });
  expect((await machine.run('rollcall-sync check')).stdout).toContain('FAILED: the hook fails');

  await machine.ok(`: >/run/mended; rm ${HOOKS}/unsafe; kill -ALRM "$(pgrep -f "^timeout .*/hangs$")" || :`);
  await until('rollcall-sync run');
  expect(await machine.ok('cat /run/late')).toBe('locked ann 2001\nremoved ann 2001\nremoved bob 2002');
  await eventually(async () =>
    expect(await organization.ok('GET', '/machines?state=current')).toMatchObject({ total: 1 }),
  );
  expect(await machine.ok(`rollcall-sync uninstall; ls ${HOOKS}`)).toBe('fails\nhangs\nlog');
});

test('on a SCIM token, watch polls and hooks run', async () => {
  const { machine, relay, organization, bob, enrol, disable, until } = await prepare();
  const url = relay.url + organization.scim.base;
  await enrol({
    ROLLCALL_URL: url,
    ROLLCALL_TOKEN: organization.token,
    ROLLCALL_GROUPS: 'cluster',
    ROLLCALL_SUDO: '',
  });
  await machine.ok(`printf '#!/bin/sh\\ncat >/run/heard' >${HOOKS}/log; chmod +x ${HOOKS}/log
    sed -i 's/pause 60/pause 1/' /usr/local/sbin/rollcall-sync; setsid -f rollcall-sync watch >/dev/null 2>&1`);
  await eventually(() => expect(relay.statuses.length).toBeGreaterThan(2));
  await disable(bob);
  await until('grep -x "removed bob 2002" /run/heard');
  expect(relay.paths.filter((path) => path.includes('/api/machine/'))).toEqual([]);
});
