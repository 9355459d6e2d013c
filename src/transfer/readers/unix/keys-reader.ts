import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { DomainError } from '../../../platform/errors/domain-errors.js';
import { explainFileError } from '../../../platform/files/file-errors.js';
import { ExampleList } from '../../example-list.js';
import { type Finding, type FoundKey, type FoundUser, UnreadableFile } from '../findings.js';
import { splitKeys } from '../key-lines.js';
import { readPath } from '../read-bytes.js';
import { TextFile } from '../text-file.js';

const KEY_FILE_LIMIT = { bytes: 2 ** 20, advice: 'That is too large for a list of keys.' };

/** Adds to each wanted user the keys in `<directory>/<user>` or in the files that sshd reads under it. */
export async function* withKeys(
  findings: AsyncIterable<Finding>,
  directory: string,
  isWanted: (user: FoundUser) => boolean,
  encoding?: string,
): AsyncGenerator<Finding> {
  // Only names that the directory lists are opened, so a name such as ../x leads nowhere.
  const names = await readdir(directory).catch((error: unknown) => {
    throw explainFileError(error, `Cannot read ${directory}`);
  });
  const entries = new Set(names);
  const withoutFile = new ExampleList();
  for await (const finding of findings) {
    if (finding.kind === 'user') {
      // A domain account's home may go by its name with or without the domain.
      const listed = [finding.userName, finding.posixUsername].find((name) => entries.delete(name ?? ''));
      if (finding.userName !== '' && isWanted(finding)) {
        const path = join(directory, listed ?? '');
        try {
          finding.sshKeys = listed ? await readKeys(path, encoding) : undefined;
          if (!finding.sshKeys) withoutFile.add(finding.userName);
        } catch (error) {
          const failure = explainFileError(error, 'They cannot be read');
          if (!(failure instanceof DomainError)) throw error;
          finding.faults = [{ line: finding.line, message: `the keys in ${path}: ${failure.message}` }];
        }
      }
    }
    yield finding;
  }
  const strays = new ExampleList();
  for (const name of entries) strays.add(name);
  if (withoutFile.count > 0) {
    yield {
      kind: 'note',
      message: `Users without a key file, whose keys are left as they are: ${withoutFile.list()}.`,
    };
  }
  if (strays.count > 0)
    yield {
      kind: 'note',
      message: `Not named after a user, so not read from ${directory}: ${strays.list()}.`,
    };
}

async function readKeys(entry: string, encoding: string | undefined): Promise<FoundKey[] | undefined> {
  if (!(await stat(entry)).isDirectory()) return readKeyFile(entry, encoding);
  const first = await readKeyFile(join(entry, '.ssh', 'authorized_keys'), encoding);
  const second = await readKeyFile(join(entry, '.ssh', 'authorized_keys2'), encoding);
  return first && second ? first.concat(second) : (first ?? second);
}

async function readKeyFile(path: string, encoding: string | undefined): Promise<FoundKey[] | undefined> {
  const status = await stat(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
  });
  if (!status) return undefined;
  // Reading a pipe that a user left in their home would never end.
  if (!status.isFile()) throw new UnreadableFile('It is not a regular file.');
  const runs: string[][] = [];
  for await (const lines of new TextFile(await readPath(path, KEY_FILE_LIMIT), encoding).lines())
    runs.push(lines);
  return splitKeys(runs.flat(), path);
}
