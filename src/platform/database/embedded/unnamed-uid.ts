import { readFile, writeFile } from 'node:fs/promises';
import { userInfo } from 'node:os';
import { join } from 'node:path';

/** Whether this process's UID has no entry in `passwd`, as is usual in a container. */
export function hasUnnamedUid(): boolean {
  try {
    userInfo();
    return false;
  } catch {
    return true;
  }
}

/**
 * While it creates a database, PostgreSQL looks up its account's name just to print it, and fails if there is none.
 * This patches a copy of the binaries to call `getpwent`, which returns the first entry in `passwd`, in place of
 * `getpwuid`. The patched copy only creates the database, and never runs the server.
 */
export async function patchOutNameLookup(copy: string): Promise<void> {
  for (const name of ['initdb', 'postgres']) {
    const path = join(copy, 'bin', name);
    const program = await readFile(path);
    const at = program.indexOf('\0getpwuid\0');
    if (at >= 0) program.write('\0getpwent\0', at);
    await writeFile(path, program);
  }
}
