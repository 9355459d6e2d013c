import { GROUP_EXTENSION } from '../../organizations/scim-endpoint.js';
import type { Attribute, ResourceType } from '../attributes/attribute.js';
import { constant, ID, meta, referenceTo } from '../attributes/common-attributes.js';

const CORE: Attribute[] = [
  ID,
  {
    name: 'displayName',
    description: 'Unique in the organization, whatever its letter case.',
    type: 'string',
    sql: 'r.display_name',
    required: true,
    unique: true,
  },
  {
    name: 'members',
    description: 'All of the members.',
    type: 'complex',
    // `members` depends on the request, and is defined in group-scope.ts.
    rows: { from: 'members u', owner: 'u.group_seq', orderBy: 'u.seq' },
    subAttributes: [
      ...referenceTo('User', 'u'),
      constant('type', 'The kind of member.', 'User'),
      {
        name: 'sunkPosixUsername',
        description: "The member's login name. Served when an extension is requested.",
        type: 'string',
        sql: 'u.posix_name',
        returned: 'request',
      },
    ],
  },
  meta('Group'),
];

const POSIX: Attribute[] = [
  { name: 'sunkPosixGroupId', description: 'The GID.', type: 'integer', sql: 'r.gid', unique: true },
  {
    name: 'sunkPosixGroupName',
    description: 'The name in a group file.',
    type: 'string',
    sql: 'r.posix_name',
    unique: true,
  },
];

export const GROUP: ResourceType = {
  name: 'Group',
  path: '/Groups',
  schema: {
    urn: 'urn:ietf:params:scim:schemas:core:2.0:Group',
    name: 'Group',
    description: 'A group of users.',
    attributes: CORE,
  },
  extension: {
    urn: GROUP_EXTENSION,
    name: 'CoreWeaveGroup',
    description: "A group's POSIX identity.",
    attributes: POSIX.map((attribute) => ({ ...attribute, returned: 'request' })),
  },
};
