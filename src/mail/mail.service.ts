import { Injectable } from '@nestjs/common';
import { OrganizationChanges } from '../organizations/organization-changes.js';
import { Organization } from '../organizations/organization.entity.js';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { requireMail } from '../platform/config/mail-settings.js';
import { Settings } from '../platform/config/settings.js';
import { Database } from '../platform/database/database.js';
import { type Listing, listPage } from '../platform/database/listing.js';
import { InvalidInput, TooManyRequests } from '../platform/errors/domain-errors.js';
import { isMailbox } from '../platform/text/mailbox.js';
import { checkText } from '../platform/text/text-rules.js';
import type { MailQuery, MailStatusView } from './mail.dto.js';
import { MailSender } from './queue/mail-sender.js';
import { Mail } from './queue/mail.entity.js';
import { findRecipients, queueMails } from './queue/queue-mails.js';

const MAX_TEST_MAILS_PER_HOUR = 10;

/** What an organization's admins can see and do about its mail. */
@Injectable()
export class MailService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly sender: MailSender,
    private readonly settings: Settings,
  ) {}

  async status(tenant: Tenant): Promise<MailStatusView> {
    const { mail } = this.settings;
    const admins = await findRecipients(this.database.manager, `o.id = $1 AND u.role = 'admin'`, [tenant.id]);
    return {
      enabled: mail !== undefined,
      from: mail?.from.address ?? null,
      origin: mail ? this.sender.origin : null,
      reachableAdmins: admins.length,
    };
  }

  /** Newest first. */
  list(tenant: Tenant, filter: MailQuery): Promise<Listing<Mail>> {
    const query = this.database.manager
      .createQueryBuilder(Mail, 'm')
      .where({ organizationId: tenant.id, ...(filter.state && { state: filter.state }) })
      .orderBy('m.id', 'DESC');
    return listPage(query, ['m.recipient', 'm.subject'], filter);
  }

  async queueTest(tenant: Tenant, actor: Actor, to: string): Promise<void> {
    const email = checkText('to', to);
    if (!isMailbox(email)) throw new InvalidInput('to', 'must be one address, such as ada@example.org');
    await this.changes.run(tenant, actor, async ({ manager, audit }) => {
      requireMail(this.settings);
      const recent = await manager.query<unknown[]>(
        `SELECT FROM mails WHERE organization_id = $1 AND kind = 'test' AND created_at > now() - interval '1 hour'`,
        [tenant.id],
      );
      if (recent.length >= MAX_TEST_MAILS_PER_HOUR) {
        throw new TooManyRequests(
          `An organization can send ${MAX_TEST_MAILS_PER_HOUR} test mails an hour.`,
          3600,
        );
      }
      const { displayName } = await manager.findOneByOrFail(Organization, { id: tenant.id });
      await queueMails(manager, [
        {
          kind: 'test',
          to: { organizationId: tenant.id, organizationName: displayName, userId: null, email },
          subject: 'Test mail',
          text: `${actor.name} sent this to check that Rollcall can send mail. The link below should open Rollcall.`,
          path: '/',
        },
      ]);
      await audit({ action: 'mail.test', target: { name: email } });
    });
  }
}
