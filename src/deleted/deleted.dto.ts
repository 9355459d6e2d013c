import { Field } from '../platform/http/field.decorator.js';
import { ChoiceParameter, ListQuery } from '../platform/http/list-query.js';
import { type DeletedEntry, KINDS, RESTORABLE_DAYS } from './deleted-entry.entity.js';

export class DeletedQuery extends ListQuery {
  @ChoiceParameter(KINDS) kind?: DeletedEntry['kind'];
}

export class RestoreBody {
  @Field('strings') ids!: string[];
}

export class Restored {
  @Field('integer') restored!: number;
}

export class DeletedView {
  @Field('string', { description: 'The id of the deleted user or group' }) id!: string;
  @Field(KINDS) kind!: DeletedEntry['kind'];
  @Field('string', { description: "A user's userName, or a group's displayName" }) name!: string;
  @Field('string') displayName!: string;
  @Field('string') posixName!: string;
  @Field('integer', { description: "A user's UID, or a group's GID" }) posixId!: number;
  @Field('time') deleted!: string;
  @Field('string') deletedBy!: string;
  @Field('time') restorableUntil!: string;

  @Field('boolean', {
    description: 'True for a user deleted by a release that kept no password or second factor',
  })
  credentialsLost!: boolean;
}

export function deletedView(entry: DeletedEntry): DeletedView {
  const { id, kind, name, record, deletedAt, deletedBy } = entry;
  return {
    id,
    kind,
    name,
    displayName: record.display_name,
    posixName: record.posix_name,
    posixId: record.uid ?? record.gid,
    deleted: deletedAt.toISOString(),
    deletedBy,
    restorableUntil: new Date(deletedAt.getTime() + RESTORABLE_DAYS * 86_400_000).toISOString(),
    credentialsLost: kind === 'user' && entry.credentials === null,
  };
}
