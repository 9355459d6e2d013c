import type { Field } from '../column-fields.js';

/** Headers are in lower case, without spaces or punctuation, and the better name of a field comes first. */
interface Vocabulary {
  headers?: Partial<Record<Field, string>>;
  /** Beginnings of headers that look as if they were about locked accounts, but are not. */
  harmless?: string;
  /** Status words, with commas between them. */
  active?: string;
  disabled?: string;
}

/** Names that are equally good, so two columns with them must agree. */
const USUAL: Vocabulary['headers'] = {
  userName: 'username login loginname logon logonname samaccountname accountname',
  displayName: 'displayname fullname realname',
  givenName: 'givenname firstname forename',
  familyName: 'familyname lastname surname sn',
  email: 'email mail emailaddress mailaddress',
  externalId: 'externalid',
  sourceId: 'sourceid',
  posixUsername: 'posixusername posixname posixlogin unixusername unixname unixlogin sunkposixusername',
  uid: 'uidnumber uid posixuid unixuid posixuserid sunkposixuserid',
  gid: 'gidnumber gid posixgid unixgid primarygid posixgroupid sunkposixgroupid',
  shell: 'shell loginshell sunkloginshell',
  home: 'home homedir unixhomedirectory sunkpreferredhomedirectory',
  groups: 'groups groupnames memberof',
  membershipLastDay: 'membershiplastday',
  membershipExpires: 'membershipexpires',
  membershipReason: 'membershipreason',
  membershipDetails: 'membershipdetails',
  sshKeys: 'sshkeys sshkey sshpublickey sshpublickeys authorizedkeys sunksshkeys',
};

/** Each tool's own headers. One is used only if the file has no usual header, and none listed earlier, for its field. */
const TOOLS: Record<string, Vocabulary> = {
  Spreadsheets: {
    headers: {
      userName: 'userprincipalname upn user account',
      displayName: 'name cn commonname gecos',
      givenName: 'first',
      familyName: 'last',
      email: 'primaryemail workemail emails',
      externalId: 'employeeid employeenumber',
      gid: 'groupid',
      home: 'homedirectory homefolder',
      groups: 'group memberships teams',
      sshKeys: 'publickey publickeys keys',
      active: 'active isactive enabled isenabled status accountstatus userstatus',
      disabled: `disabled inactive locked suspended blocked deactivated accountdisabled isdisabled isinactive
        islocked issuspended isblocked`,
      disabledSince: 'deleted deletedat disabledat expired accountexpired',
      lastDay: 'lastday',
      expires: 'expires expiresat expiry expirydate expiration expirationdate accountexpiry',
    },
    harmless: 'marital lastactive',
    active: 'active, enabled',
    disabled: 'inactive, disabled, locked, suspended, deactivated, blocked, deleted, expired, terminated',
  },
  'Active Directory, csvde and PowerShell': {
    headers: {
      sourceId: 'objectguid',
      objectClass: 'objectclass objectcategory',
      disabled: 'msdsuseraccountdisabled',
      disabledSince: 'lockedout isdeleted',
      expires: 'accountexpirationdate',
      accountExpires: 'accountexpires',
      userAccountControl: 'useraccountcontrol',
    },
    harmless: `protectedfromaccidentaldeletion msdsuseraccountcontrolcomputed msexch msts msrtcsip
      deleteditemflags`,
  },
  'Entra and Microsoft 365': {
    headers: {
      sourceId: 'objectid',
      active: 'accountenabled signinstatus signinallowed',
      disabled: 'blockcredential blocksignin signinblocked',
      disabledSince: 'softdeletiontimestamp deleteddatetime deletiontimestamp deleteddate',
      expires: 'employeeleavedatetime',
    },
    harmless: 'externaluserstate validationstatus overallprovisioningstatus assignedplans provisionedplans',
    active: 'allowed',
  },
  Okta: {
    harmless: 'statuschanged statuschangedate transitioningtostatus activationdate',
    active: 'provisioned, pending user action, recovery, password reset, password expired',
    disabled: 'staged, locked out, deprovisioned',
  },
  'Google and GAM': {
    headers: {
      displayName: 'namefullname nameformatted',
      givenName: 'namegivenname',
      familyName: 'namefamilyname',
      posixUsername: 'posixaccounts0username',
      uid: 'posixaccounts0uid',
      gid: 'posixaccounts0gid',
      shell: 'posixaccounts0shell',
      home: 'posixaccounts0homedirectory',
      active: 'newstatus',
      disabledSince: 'archived deletiontime',
    },
    harmless: 'geminilimitstatus',
    disabled: 'archived',
  },
  JumpCloud: {
    headers: { gid: 'unixguid', active: 'userstate', disabled: 'accountlocked' },
    harmless: 'enablemanageduid disabledevicemaxloginattempts',
    active: 'activated',
  },
  Keycloak: { harmless: 'disableablecredentialtypes' },
  'FreeIPA and 389 DS': {
    headers: {
      userName: 'userlogin',
      sourceId: 'ipauniqueid',
      sshKeys: 'ipasshpubkey',
      active: 'inetuserstatus',
      disabled: 'nsaccountlock',
      disabledSince: 'preserved preserveduser',
      lockedUntil: 'accountunlocktime',
      expires: 'krbprincipalexpiration kerberosprincipalexpiration',
    },
    harmless: 'krblastadminunlock',
  },
  'OpenLDAP, Samba and other LDAP servers': {
    headers: {
      givenName: 'gn',
      sourceId: 'entryuuid nsuniqueid',
      disabled: 'logindisabled dspwpaccountdisabled',
      disabledSince: 'pwdaccountlockedtime',
      validFrom: 'pwdstarttime',
      expires: 'pwdendtime sambakickofftime loginexpirationtime dspwpaccountexpirationtime',
      shadowExpire: 'shadowexpire',
      sambaAcctFlags: 'sambaacctflags',
    },
  },
};

/** Columns that only add detail to another. They are not read if the file has that other column and it is read as a state. */
export const DETAIL_OF = new Map([
  ['accountexpirationdate', ['accountexpires']],
  ['lockouttime', ['lockedout']],
  ['accountlockouttime', ['lockedout']],
  ['accountlockeddate', ['accountlocked']],
  ['suspensionreason', ['suspended']],
  ['suspensiontime', ['suspended']],
  ['archivaltime', ['archived']],
  ['activated', ['status', 'state']],
]);

const YES = 'true t yes y 1 1.0 on wahr ja vrai oui verdadero sí si vero waar';
const NO = 'false f no n 0 0.0 off falsch nein faux non falso onwaar nee';

/** No list of headers is complete. So an unused column with one of these in its header stops the import with a question. */
const ACCOUNT_STATE_WORDS = `(?<!b|^c)lock block(ed|ing|ier|sign|log|cred|acc) disab(?!ilit) enabl expir delet suspen archiv
  (?<!inter)activ(e|at|o|é)(?!directory) status terminat banned revok frozen retired resigned leaver removed
  offboard deprov tombstone end(date|time|of) ^(contract|employment|access)?end(s|ed)?(on|at)?$ dateleft
  valid(until|till|to$|thr) leav(e|ing)date last(working)?day exitdate departure separat(ed|ion)
  (account|lifecycle|employ(ee|ment))state accountcontrol acc(oun)?tflags (can|allow|no|deny)(login|signin)
  (login|signin|access)(allowed|denied) sperr aktiv ablauf gültigbis austritt gelöscht actif bloqu verrouill
  supprim statut attiv blocc actief blokk 停用 禁用 状态 状態 無効 статус блок`;
/** Headers in which those words are about something other than the account, such as "Password expired". */
const UNRELATED_STATE_WORDS = `(passw|pwd).*(expir|enabl) expir.*passw mfa 2sv 2fa totp twofactor multifactor sync
  mailbox licen[cs]`;

const LONGEST_TITLE = 256;

const words = (text = ''): string[] => text.match(/\S+/g) ?? [];
const tools = Object.values(TOOLS);
const anyOf = (patterns: string[]): RegExp => new RegExp(patterns.join('|'));

export interface Meaning {
  field: Field;
  /** Of the columns for one value, those with the lowest rank are read. */
  rank: number;
}

function entries(headers: Vocabulary['headers'] = {}): [name: string, field: Field][] {
  return Object.entries(headers).flatMap(([field, names]) =>
    words(names).map((name): [string, Field] => [name, field as Field]),
  );
}

export const MEANINGS = new Map<string, Meaning>([
  ...entries(USUAL).map(([name, field]) => [name, { field, rank: 0 }] as const),
  ...tools
    .flatMap(({ headers }) => entries(headers))
    .map(([name, field], at) => [name, { field, rank: at + 1 }] as const),
]);

/** Whether each word lets a user in. */
export const STATUS_WORDS = new Map(
  tools.flatMap(({ active, disabled }) => [
    ...(active?.split(', ') ?? []).map((word) => [word, true] as const),
    ...(disabled?.split(', ') ?? []).map((word) => [word, false] as const),
  ]),
);

export const BOOLEANS = new Map([
  ...words(YES).map((word) => [word, true] as const),
  ...words(NO).map((word) => [word, false] as const),
]);

export const SUGGESTS_ACCOUNT_STATE = anyOf(words(ACCOUNT_STATE_WORDS));
export const HARMLESS = anyOf([
  ...words(UNRELATED_STATE_WORDS),
  ...tools.flatMap(({ harmless }) => words(harmless).map((start) => `^${start}`)),
]);

/** A header in the form of the tables above. */
export function normalizeTitle(title: string): string {
  return title
    .slice(0, LONGEST_TITLE)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** A header without what templates add to it: `user.` before it, and `[READ ONLY]` or `Required` after it. */
export function coreTitle(title: string): string {
  const bare = title.normalize('NFKC').replace(/^(user|profile)\.(?!name$)|\([^()]*\)|\[[^[\]]*\]/gi, '');
  return normalizeTitle(bare).replace(/(?<=.)required$/, '');
}

export function normalizeStatus(text: string): string {
  if (/^[a-z]*$/i.test(text)) return text.toLowerCase();
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/(?<=.)[\s_-]+/g, ' ');
}
