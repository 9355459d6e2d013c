import { ApiProperty } from '@nestjs/swagger';
import type { CsvFormat } from '../platform/http/csv-download.js';
import { Field, OptionalField } from '../platform/http/field.decorator.js';
import type { AuditEvent } from './audit-event.entity.js';

class Party {
  @Field('string', { nullable: true }) id!: string | null;
  @Field('string') name!: string;
}

class UsedApiKey {
  @Field('string') id!: string;
  @Field('string') title!: string;
}

class ActingParty extends Party {
  @Field(['platform-admin', 'user', 'command', 'anonymous']) kind!: string;
  @Field('string', { nullable: true }) address!: string | null;
  @OptionalField(UsedApiKey) apiKey?: UsedApiKey;
}

export class AuditEventView {
  @Field('integer') id!: number;
  @Field('time') at!: string;
  @Field(ActingParty) actor!: ActingParty;
  @Field('string') action!: string;
  @Field(Party, { nullable: true }) target!: Party | null;
  @ApiProperty({ type: 'object', additionalProperties: true }) details!: object;
}

export function auditEventView(event: AuditEvent): AuditEventView {
  return {
    id: event.id,
    at: event.at.toISOString(),
    actor: {
      kind: event.actorKind,
      id: event.actorId,
      name: event.actorName,
      address: event.address,
      apiKey: event.apiKey ?? undefined,
    },
    action: event.action,
    target: event.targetName === null ? null : { id: event.targetId, name: event.targetName },
    details: event.details,
  };
}

export const AUDIT_CSV: CsvFormat<AuditEvent> = {
  header: 'id at actor actorKind actorId address apiKey action target targetId details'.split(' '),
  row: (event) => [
    event.id,
    event.at.toISOString(),
    event.actorName,
    event.actorKind,
    event.actorId,
    event.address,
    event.apiKey?.title,
    event.action,
    event.targetName,
    event.targetId,
    JSON.stringify(event.details),
  ],
};
