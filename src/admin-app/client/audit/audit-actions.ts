/** The label of each `<subject>.<verb>` action. An action that is not listed, such as an add-on's, is shown as it is. */
const SUBJECTS: Record<string, { label: string; verbs: Record<string, string> }> = {
  user: {
    label: 'Users',
    verbs: {
      create: 'User created',
      invite: 'Newcomer invited',
      update: 'User changed',
      expire: 'End date reached',
      'lock-out': 'User locked out',
      delete: 'User deleted',
      restore: 'User restored',
      purge: 'User purged',
    },
  },
  'ssh-key': {
    label: 'SSH keys',
    verbs: {
      add: 'SSH key added',
      remove: 'SSH key removed',
      revoke: 'SSH key revoked',
      'lift-revocation': 'Revocation of a key lifted',
    },
  },
  group: {
    label: 'Groups',
    verbs: {
      create: 'Group created',
      update: 'Group changed',
      review: 'Members reviewed',
      delete: 'Group deleted',
      restore: 'Group restored',
      purge: 'Group purged',
    },
  },
  'former-name': { label: 'Former names', verbs: { drop: 'Former name dropped' } },
  membership: {
    label: 'Memberships',
    verbs: {
      add: 'Member added',
      update: 'Membership changed',
      expire: 'Membership ended',
      remove: 'Member removed',
    },
  },
  'machine-group': {
    label: 'Machine groups',
    verbs: {
      create: 'Machine group created',
      update: 'Machine group changed',
      delete: 'Machine group deleted',
    },
  },
  machine: {
    label: 'Machines',
    verbs: { enrol: 'Machine enrolled', delete: 'Machine deleted', forget: 'Silent machine deleted' },
  },
  'enrolment-token': {
    label: 'Enrolment tokens',
    verbs: { create: 'Enrolment token created', revoke: 'Enrolment token deleted' },
  },
  manager: { label: 'Managers', verbs: { add: 'Manager added', remove: 'Manager removed' } },
  request: {
    label: 'Requests',
    verbs: {
      create: 'Membership requested',
      approve: 'Request approved',
      decline: 'Request declined',
      withdraw: 'Request withdrawn',
      close: 'Request closed',
    },
  },
  token: { label: 'Tokens', verbs: { create: 'Token created', revoke: 'Token deleted' } },
  mail: { label: 'Mail', verbs: { test: 'Test mail sent' } },
  scim: { label: 'SCIM', verbs: { enable: 'SCIM enabled', disable: 'SCIM disabled' } },
  policy: { label: 'Policies', verbs: { set: 'Policy set', remove: 'Policy lifted' } },
  removal: { label: 'Removal guard', verbs: { confirm: 'Large removal confirmed' } },
  session: {
    label: 'Sessions',
    verbs: { 'sign-in': 'Signed in', 'sign-in-failed': 'Sign-in failed', 'sign-out': 'Signed out' },
  },
  password: {
    label: 'Passwords',
    verbs: {
      recover: 'Forgotten password replaced',
      invite: 'Invitation issued',
      set: 'Password set',
      change: 'Password changed',
      reset: 'Password reset',
    },
  },
  passkey: {
    label: 'Passkeys',
    verbs: { add: 'Passkey added', rename: 'Passkey renamed', remove: 'Passkey removed' },
  },
  credentials: { label: 'Credentials', verbs: { remove: 'Credentials removed' } },
  lockout: { label: 'Admin lockouts', verbs: { confirm: 'Lockout of admins confirmed' } },
  totp: {
    label: 'Second factors',
    verbs: {
      enable: 'Second factor turned on',
      disable: 'Second factor turned off',
      reset: 'Second factor reset',
    },
  },
  'auth-method': {
    label: 'Sign-in providers',
    verbs: { create: 'Provider added', update: 'Provider changed', delete: 'Provider deleted' },
  },
  sso: { label: 'Single sign-on', verbs: { link: 'Account linked', unlink: 'Account unlinked' } },
  'api-key': { label: 'API keys', verbs: { create: 'API key created', revoke: 'API key revoked' } },
  directory: {
    label: 'Import and export',
    verbs: {
      import: 'Directory imported',
      'import-cancel': 'Import cancelled for a lock-out',
      export: 'Directory exported',
    },
  },
  organization: {
    label: 'Organization',
    verbs: { create: 'Organization created', update: 'Organization changed', delete: 'Organization deleted' },
  },
  'platform-admin': {
    label: 'Platform admins',
    verbs: { create: 'Platform admin created', delete: 'Platform admin removed' },
  },
};

export const ACTION_OPTIONS = Object.entries(SUBJECTS).map(([subject, { label, verbs }]) => {
  const items = Object.entries(verbs).map(([verb, text]) => ({ value: `${subject}.${verb}`, label: text }));
  return {
    group: label,
    items: items.length > 1 ? [{ value: subject, label: `${label}: any action` }, ...items] : items,
  };
});

const LABELS = new Map(
  ACTION_OPTIONS.flatMap(({ items }) => items.map(({ value, label }) => [value, label])),
);

export function actionLabel(action: string): string {
  return LABELS.get(action) ?? action;
}
