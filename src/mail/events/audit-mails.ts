import { Injectable } from '@nestjs/common';
import type { AuditListener, RecordedEntries } from '../../audit/audit-listener.js';
import { Settings } from '../../platform/config/settings.js';
import { queueMails } from '../queue/queue-mails.js';
import { credentialNotices } from './credential-notices.js';
import { invitationMails } from './invitation-mails.js';
import { requestMails } from './request-mails.js';

/** Queues the mails that a change calls for. It goes by the audit records, which every kind of change writes. */
@Injectable()
export class AuditMails implements AuditListener {
  constructor(private readonly settings: Settings) {}

  async afterRecord(recorded: RecordedEntries): Promise<void> {
    if (!this.settings.mail) return;
    for (const mailsFor of [invitationMails, credentialNotices, requestMails]) {
      await queueMails(recorded.manager, await mailsFor(recorded));
    }
  }
}
