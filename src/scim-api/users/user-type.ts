import { USER_EXTENSION } from '../../organizations/scim-endpoint.js';
import { asciiName, asciiPath } from '../../posix/ascii-fields.js';
import type { Attribute, ResourceType } from '../attributes/attribute.js';
import { constant, ID, meta, referenceTo } from '../attributes/common-attributes.js';

const CORE: Attribute[] = [
  ID,
  {
    name: 'externalId',
    description: "The user's id in another system.",
    type: 'string',
    sql: 'r.external_id',
    optional: true,
    caseExact: true,
  },
  {
    name: 'userName',
    description: 'Unique in the organization, whatever its letter case.',
    type: 'string',
    sql: 'r.user_name',
    required: true,
    unique: true,
  },
  { name: 'displayName', description: 'The name to show.', type: 'string', sql: 'r.display_name' },
  {
    name: 'name',
    description: "The parts of the user's name.",
    type: 'complex',
    subAttributes: [
      {
        name: 'formatted',
        description: 'The displayName with a space for each colon, fit for a passwd file.',
        type: 'string',
        sql: `replace(r.display_name, ':', ' ')`,
      },
      {
        name: 'givenName',
        description: 'The given name.',
        type: 'string',
        sql: 'r.given_name',
        optional: true,
      },
      {
        name: 'familyName',
        description: 'The family name.',
        type: 'string',
        sql: 'r.family_name',
        optional: true,
      },
    ],
  },
  {
    name: 'emails',
    description: "The user's email address, if there is one.",
    type: 'complex',
    oneValueIf: 'r.email IS NOT NULL',
    subAttributes: [
      { name: 'value', description: 'The address.', type: 'string', sql: 'r.email' },
      constant('type', 'The kind of address.', 'work'),
      { name: 'primary', description: 'Always true.', type: 'boolean', sql: 'true' },
    ],
  },
  { name: 'active', description: 'False for a disabled user.', type: 'boolean', sql: 'r.active' },
  {
    name: 'groups',
    description: 'The groups that the user is a member of.',
    type: 'complex',
    rows: {
      from: 'memberships m JOIN groups g ON g.organization_id = $1 AND g.seq = m.group_seq',
      owner: 'm.user_seq',
      orderBy: 'm.group_seq',
    },
    subAttributes: referenceTo('Group', 'g'),
  },
  meta('User'),
];

const POSIX: Attribute[] = [
  {
    name: 'sunkPosixUsername',
    description: 'The login name.',
    type: 'string',
    sql: 'r.posix_name',
    unique: true,
  },
  { name: 'sunkPosixUserId', description: 'The UID.', type: 'integer', sql: 'r.uid', unique: true },
  { name: 'sunkPosixGroupId', description: 'The primary GID.', type: 'integer', sql: 'r.gid' },
  { name: 'sunkLoginShell', description: 'The login shell.', type: 'string', sql: 'r.shell' },
  { name: 'sunkPreferredHomeDirectory', description: 'The home directory.', type: 'string', sql: 'r.home' },
  {
    name: 'sunkSshKeys',
    description: 'Public keys, each one authorized_keys line.',
    type: 'string',
    sql: 'k.line',
    rows: {
      from: '(SELECT * FROM ssh_keys WHERE organization_id = $1) k',
      owner: 'k.user_seq',
      orderBy: 'k.position',
    },
  },
];

export const USER: ResourceType = {
  name: 'User',
  path: '/Users',
  schema: {
    urn: 'urn:ietf:params:scim:schemas:core:2.0:User',
    name: 'User',
    description: 'A person in the organization.',
    attributes: CORE,
  },
  extension: {
    urn: USER_EXTENSION,
    name: 'CoreWeaveUser',
    description: "A user's POSIX identity and SSH keys.",
    attributes: POSIX.map((attribute) => ({ ...attribute, returned: 'request' })),
  },
};

const TO_ASCII: Record<string, Attribute['convert']> = {
  formatted: asciiName,
  sunkLoginShell: asciiPath,
  sunkPreferredHomeDirectory: asciiPath,
};

function inAscii(attribute: Attribute): Attribute {
  return {
    ...attribute,
    convert: TO_ASCII[attribute.name],
    subAttributes: attribute.subAttributes?.map(inAscii),
  };
}

/** Like `USER`, but every value that goes into a passwd line is converted to ASCII. */
export const ASCII_USER: ResourceType = {
  ...USER,
  schema: { ...USER.schema, attributes: USER.schema.attributes.map(inAscii) },
  extension: { ...USER.extension, attributes: USER.extension.attributes.map(inAscii) },
};
