import { InvalidInput } from '../../platform/errors/domain-errors.js';
import type { SudoRule } from './machine-group.entity.js';

const MAX_RULES = 100;
const MAX_COMMANDS = 100;
const MAX_COMMAND_LENGTH = 1000;

// None of these characters can end a sudoers rule or begin another. rollcall-sync checks the same again.
const PATH = /^(\/[A-Za-z0-9._+@-]+)+$/;
const ARGUMENT = /^[A-Za-z0-9._+@/%*?=:~-]+$/;
const ACCOUNT = /^(?!\d+$)[A-Za-z0-9_][A-Za-z0-9._-]{0,31}$/;

/** Returns the rules in the form to store. Their groups are checked by the caller. */
export function checkSudoRules(rules: SudoRule[]): SudoRule[] {
  if (rules.length > MAX_RULES) throw new InvalidInput('sudo', `must hold at most ${MAX_RULES} rules`);
  return rules.map(({ group, commands, runAs }, at) => ({
    group: group.toLowerCase(),
    ...(commands && { commands: checkCommands(`sudo[${at}].commands`, commands) }),
    ...(runAs !== undefined && { runAs: checkAccount(`sudo[${at}].runAs`, runAs) }),
  }));
}

function checkCommands(field: string, commands: string[]): string[] {
  if (commands.length === 0 || commands.length > MAX_COMMANDS)
    throw new InvalidInput(
      field,
      `must list 1 to ${MAX_COMMANDS} commands. Leave it out to allow every command`,
    );
  return [...new Set(commands.map((command, at) => checkCommand(`${field}[${at}]`, command)))];
}

function checkCommand(field: string, command: string): string {
  if (command.length > MAX_COMMAND_LENGTH)
    throw new InvalidInput(field, `must be at most ${MAX_COMMAND_LENGTH} characters long`);
  const [path = '', ...words] = command.split(' ').filter(Boolean);
  if (!PATH.test(path) || /\/\.\.?(\/|$)/.test(path)) {
    throw new InvalidInput(
      field,
      'must begin with the absolute path of a program, such as /usr/bin/systemctl, made of letters, digits and . _ + @ -',
    );
  }
  if (path.endsWith('/sudoedit'))
    throw new InvalidInput(field, 'must not be sudoedit, which sudo does not take by its path');
  // To sudo, "" means that the program may only be run without arguments.
  if (words.join(' ') !== '""' && !words.every((word) => ARGUMENT.test(word)))
    throw new InvalidInput(
      field,
      'must have arguments made only of letters, digits and . _ + @ / % * ? = : ~ -',
    );
  return [path, ...words].join(' ');
}

function checkAccount(field: string, name: string): string {
  if (!ACCOUNT.test(name) || name === 'ALL')
    throw new InvalidInput(field, 'must be the name of one account on the machine, such as root or slurm');
  return name;
}
