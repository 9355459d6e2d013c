import { Field } from '../platform/http/field.decorator.js';
import { ChoiceParameter, ListQuery } from '../platform/http/list-query.js';
import { type Mail, MAIL_KINDS, MAIL_STATES, type MailKind, type MailState } from './queue/mail.entity.js';

export class MailSwitchView {
  @Field('boolean', { description: 'Whether SMTP_URL is set' }) enabled!: boolean;
}

export class MailStatusView extends MailSwitchView {
  @Field('string', { nullable: true }) from!: string | null;
  @Field('string', { nullable: true, description: 'What links in mails begin with' }) origin!: string | null;

  @Field('integer', { description: 'How many active admins have an email address, and so get alerts' })
  reachableAdmins!: number;
}

export class MailQuery extends ListQuery {
  @ChoiceParameter(MAIL_STATES) state?: MailState;
}

export class TestMailBody {
  @Field('string', { description: 'One email address' }) to!: string;
}

export class MailView {
  @Field('integer') id!: number;
  @Field(MAIL_KINDS) kind!: MailKind;
  @Field('string') to!: string;
  @Field('string') subject!: string;
  @Field(MAIL_STATES) state!: MailState;
  @Field('integer') attempts!: number;

  @Field('string', { nullable: true, description: 'Why the last attempt failed, or why it was cancelled' })
  error!: string | null;

  @Field('time') created!: string;
  @Field('time', { nullable: true }) nextAttemptAt!: string | null;
}

export function mailView(mail: Mail): MailView {
  const { id, kind, recipient, subject, state, attempts, error } = mail;
  const nextAttemptAt = state === 'queued' ? mail.nextAttemptAt.toISOString() : null;
  const created = mail.createdAt.toISOString();
  return { id, kind, to: recipient, subject, state, attempts, error, created, nextAttemptAt };
}
