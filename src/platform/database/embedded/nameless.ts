import { readFile, writeFile } from 'node:fs/promises';
import { userInfo } from 'node:os';
import { join } from 'node:path';

/** Whether this process's UID has no entry in `passwd`, as is usual in a container. */
export function isNameless(): boolean {
  try {
    userInfo();
    return false;
  } catch {
    return true;
  }
}

/**
 * To create a database, PostgreSQL looks up its account's name, only to print it, and stops if there is none.
 * This has a copy of the binaries ask the C library for the first name in `passwd` instead. The copy serves
 * that one step, and never runs the server.
 */
export async function skipNameLookup(copy: string): Promise<void> {
  for (const name of ['initdb', 'postgres']) {
    const path = join(copy, 'bin', name);
    const program = await readFile(path);
    const at = program.indexOf('\0getpwuid\0');
    if (at >= 0) program.write('\0getpwent\0', at);
    await writeFile(path, program);
  }
}
