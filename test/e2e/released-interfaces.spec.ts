import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as rollcall from '../../src/index.js';
import { runCommand } from '../support/command.js';
import { routesOf } from '../support/routes.js';
import { useServer } from '../support/server.js';

/** The names that each release offered to programs. Each file was read from a build of that release. */
const KEPT = 'test/e2e/fixtures/interfaces';

interface Release {
  routes: string[];
  /** Each command's flags. */
  commands: Record<string, string[]>;
  settings: string[];
  /** Each export's public methods. */
  exports: Record<string, string[]>;
}

const context = useServer();

const helpTexts: Record<string, string> = {};
async function flagsOf(command: string) {
  const help = (helpTexts[command] ??= (await runCommand([command, '--help'])).stdout);
  expect(help).toMatch(new RegExp(`^Usage: rollcall ${command} `));
  return help.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm);
}

describe.each(readdirSync(KEPT))('what %s lists is still there', (file) => {
  const release: Release = JSON.parse(readFileSync(join(KEPT, file), 'utf8'));

  test('routes', () => {
    const withoutParameterNames = (route: string) => route.replace(/([:*])\w+/g, '$1');
    const routes = routesOf(context.server.app).map(withoutParameterNames);
    expect(release.routes.filter((route) => !routes.includes(withoutParameterNames(route)))).toEqual([]);
  });

  test('commands and their flags', async () => {
    for (const [command, flags] of Object.entries(release.commands))
      expect(await flagsOf(command)).toEqual(expect.arrayContaining(flags));
  });

  test('settings', () => {
    const outcomeOf = (environment: Record<string, string>) => {
      try {
        return JSON.stringify(new rollcall.Settings(environment));
      } catch {
        return 'refused';
      }
    };
    // A setting that is still read either takes this value or refuses it.
    const isIgnored = (name: string) => outcomeOf({ [name]: '7' }) === outcomeOf({});
    expect(release.settings.filter(isIgnored)).toEqual([]);
  });

  test('exports and their methods', () => {
    for (const [name, methods] of Object.entries(release.exports)) {
      expect(rollcall).toHaveProperty(name);
      for (const method of methods)
        expect(rollcall).toHaveProperty([name, 'prototype', method], expect.any(Function));
    }
  });
});
