import type { ReactNode } from 'react';
import { Loaded } from '../components/loaded.js';
import { Page } from '../components/page.js';
import { type PolicyText, PolicySection } from './policy-section.js';
import { usePolicies } from './use-policies.js';

const POLICIES: PolicyText[] = [
  {
    name: 'max-removal-percent',
    title: 'Removal guard',
    effect:
      'A change must be confirmed if it would take the login from more than this share of the people on a cluster, and from more than one person. This applies to the app, the API and imports.',
    amount: { label: 'Largest share', unit: '%', suggested: 20 },
  },
  {
    name: 'max-scim-token-ttl',
    title: 'SCIM token lifetime',
    effect:
      'A new token must expire within this time. Older tokens keep working, and the SCIM page marks them.',
    amount: { label: 'Longest lifetime', unit: 'days', suggested: 365 },
  },
  {
    name: 'max-api-key-ttl',
    title: 'API key lifetime',
    effect: 'A new API key must expire within this time. Older keys keep working.',
    amount: { label: 'Longest lifetime', unit: 'days', suggested: 90 },
  },
  {
    name: 'enforce-mfa',
    title: 'Require a second factor',
    effect:
      'A user who signs in with a password must set up a second factor or a passkey before doing anything else.',
  },
  {
    name: 'disable-password-login',
    title: 'Single sign-on only',
    effect:
      "This organization's users cannot sign in with a password or a passkey. Platform admins still can.",
  },
];

export function PoliciesPage(): ReactNode {
  return (
    <Page title="Policies" description="Rules for this organization. Each is off until you turn it on.">
      <Loaded query={usePolicies()}>
        {(policies) =>
          POLICIES.map((policy) => (
            <PolicySection key={policy.name} policy={policy} value={policies[policy.name]?.value} />
          ))
        }
      </Loaded>
    </Page>
  );
}
