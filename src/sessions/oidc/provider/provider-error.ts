import { DomainError } from '../../../platform/errors/domain-errors.js';

/**
 * The provider is down, slow or wrong. It has no `cause`, and repeats no free text of the provider's,
 * since either may hold the client secret or a token.
 */
export class ProviderError extends DomainError {}

export class ProviderDown extends ProviderError {}

export class ClientRefused extends ProviderError {
  constructor() {
    super('The provider does not accept the client ID and secret.');
  }
}

export class ForbiddenAddress extends ProviderError {
  constructor(url: URL) {
    super(
      `${url.protocol}//${url.host.slice(0, 256)} is not https at a public address. Whoever runs this server can allow it in OIDC_PRIVATE_ISSUERS.`,
    );
  }
}
