import { randomBytes } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { Command } from 'commander';
import { COMMAND_LINE } from '../platform/access/caller.js';
import { OrganizationsService } from '../organizations/organizations.service.js';
import { PasswordsService } from '../sessions/passwords/passwords.service.js';
import { SignInPolicies } from '../sessions/sign-in-policies.js';
import { withServices } from './with-services.js';

export function resetPasswordCommand(): Command {
  return new Command('reset-password')
    .description(
      'give someone a new password, remove their passkeys, second factor and API keys, and end their sessions',
    )
    .argument('<username>', 'a platform admin or, with --org, a user')
    .option('--org <name>', "the user's organization")
    .option('--password-stdin', 'read the password from standard input instead of generating one')
    .action(async (username: string, options: { org?: string; passwordStdin?: boolean }) => {
      const password = options.passwordStdin
        ? (await text(process.stdin)).replace(/\r?\n$/, '')
        : randomBytes(15).toString('base64url');
      const [principal, allowed] = await withServices(async (services) => {
        const tenant =
          options.org === undefined ? null : await services.get(OrganizationsService).get(options.org);
        const reset = await services.get(PasswordsService).reset(tenant, COMMAND_LINE, username, password);
        return [reset, await services.get(SignInPolicies).allowsPasswords(tenant)] as const;
      });
      console.log(
        options.passwordStdin
          ? `The password of ${principal.username} is set.`
          : `New password for ${principal.username}: ${password}`,
      );
      if (!principal.active)
        console.log('This user is disabled, and cannot sign in until an admin enables them.');
      if (!allowed) console.log('It will not work until an admin lifts the policy disable-password-login.');
    });
}
