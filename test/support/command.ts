import { spawn } from 'node:child_process';
import { tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';

const MAIN = fileURLToPath(new URL('../../dist/src/main.js', import.meta.url));

type Env = Record<string, string>;

/** The built `rollcall` as a real process, which sees no settings but these. */
export function spawnCommand(args: string[], env: Env, input?: string, cwd?: string) {
  return spawnProgram([MAIN, ...args], env, input, cwd);
}

/** As `spawnCommand`, for any Node program. */
export function spawnProgram(args: string[], env: Env, input = '', cwd = tmpdir()) {
  const child = spawn(process.execPath, args, {
    cwd,
    env: { PATH: process.env.PATH, ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => undefined).end(input);
  const exited = new Promise<number | null>((resolve) => child.on('close', resolve));
  return {
    child,
    output,
    exited,
    /** The first match on standard output, once it has been printed. */
    printed: (pattern: RegExp) =>
      new Promise<RegExpExecArray>((resolve, reject) => {
        const check = () => {
          const match = pattern.exec(output.stdout);
          if (match) resolve(match);
        };
        check();
        child.stdout.on('data', check);
        void exited.then(() => reject(new Error(`${args.join(' ')} ended: ${output.stderr}`)));
      }),
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}

export async function runCommand(args: string[], env: Env = {}, input?: string) {
  const { exited, output } = spawnCommand(args, env, input);
  const code = await exited;
  // Without the progress that an import shows after two seconds, as any may on a busy machine.
  return { code, ...output, stderr: output.stderr.replace(/^[\w ]+: \d+%\n/gm, '') };
}

/** `rollcall serve`, on a free port unless PORT is given. */
export async function spawnServer(env: Env) {
  const running = spawnCommand(['serve'], { PORT: '0', ...env });
  const [, url] = await running.printed(/listening on (\S+)\n/);
  return { ...running, url: url! };
}
