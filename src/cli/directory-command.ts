// What `rollcall user`, `group` and `machine` have in common.
import type { INestApplicationContext } from '@nestjs/common';
import { Command, Option } from 'commander';
import { intending, RemovalRefused } from '../organizations/impact.js';
import { OrganizationsService } from '../organizations/organizations.service.js';
import { type Actor, COMMAND_LINE, type Tenant } from '../platform/access/caller.js';
import { AmbiguousName, NAME_LOOKUPS, type NameLookups } from '../platform/access/name-lookup.js';
import { Database } from '../platform/database/database.js';
import { DomainError, NotFound } from '../platform/errors/domain-errors.js';
import type { IdKind } from '../platform/http/id-parameter.js';
import { EndDates } from '../users/end-dates.js';
import { looksLikePrivateKey } from '../users/ssh-keys/ssh-key-rules.js';
import { terminalSafe } from './terminal-safe.js';
import { withServices } from './with-services.js';

export interface CommonOptions {
  org: string;
  json?: boolean;
  confirmRemovals?: boolean;
}

export interface CommandContext {
  services: INestApplicationContext;
  tenant: Tenant;
  actor: Actor;
  /** Takes the same ids and names as a URL does. Throws unless exactly one thing matches. */
  idOf: (kind: IdKind, name: string) => Promise<string>;
}

export interface Output {
  /** What --json prints. */
  json: unknown;
  lines: string[];
}

/** One query reads the whole list, so a change that happens meanwhile cannot make it skip anyone. */
export const WHOLE_LIST = { offset: 0, limit: Number.MAX_SAFE_INTEGER };

export function directoryCommand(name: string, description: string): Command {
  return new Command(name).description(description).configureOutput({
    // A private key begins with dashes, so it would be quoted as an unknown option.
    outputError: (text, write) => write(`${safeMessage(text.trimEnd().replaceAll('\n', ' '))}\n`),
  });
}

export function subcommand(parent: Command, usage: string, description: string): Command {
  return parent
    .command(usage)
    .description(description)
    .requiredOption('--org <name>', 'the organization')
    .option('--json', 'print JSON');
}

export function confirmRemovalsOption(): Option {
  return new Option(
    '--confirm-removals',
    'go ahead even if a cluster loses more than max-removal-percent allows',
  );
}

/** Does a command's work in the organization that --org names, and prints the result. */
export async function runInOrganization(
  options: CommonOptions,
  work: (context: CommandContext) => Promise<Output>,
): Promise<void> {
  const { json, lines } = await withServices(async (services) => {
    const tenant = await services.get(OrganizationsService).get(options.org);
    // No server may be running to apply the end dates that have passed.
    await services.get(EndDates).run();
    const actor = intending(COMMAND_LINE, options.confirmRemovals ? 'confirmed' : undefined);
    return work({ services, tenant, actor, idOf: (kind, name) => findId(services, tenant, kind, name) });
  }).catch((error: unknown) => {
    if (error instanceof RemovalRefused)
      error.message = error.message.replace(/\?confirm=true\.$/, '--confirm-removals.');
    throw error instanceof DomainError ? new DomainError(safeMessage(error.message)) : error;
  });
  await print(options.json ? [JSON.stringify(json)] : lines);
}

async function findId(
  services: INestApplicationContext,
  tenant: Tenant,
  kind: IdKind,
  name: string,
): Promise<string> {
  const lookUp = services.get<NameLookups>(NAME_LOOKUPS)[kind];
  const candidates = await lookUp(tenant, name, services.get(Database).manager);
  if (candidates.length > 1) throw new AmbiguousName(kind, name, candidates);
  if (!candidates[0]) throw new NotFound(`There is no ${kind} "${name}" in ${tenant.name}.`);
  return candidates[0].id;
}

/** A message may quote what was typed. */
function safeMessage(message: string): string {
  return looksLikePrivateKey(message)
    ? 'That is a private key. Only public keys are accepted.'
    : terminalSafe(message);
}

/** Unlike `console.log`, this fails when the disk is full, so that a short list is not taken for the whole. */
function print(lines: string[]): Promise<void> {
  return new Promise((resolve, reject) => {
    // The callback below gets the same error.
    process.stdout.on('error', () => undefined);
    process.stdout.write(
      `${lines.map(terminalSafe).join('\n')}\n`,
      (error?: NodeJS.ErrnoException | null) => {
        // EPIPE means that the reader, such as `head`, has closed the pipe on purpose.
        if (!error || error.code === 'EPIPE') resolve();
        else reject(new DomainError(`The output is incomplete: ${error.message}.`));
      },
    );
  });
}
