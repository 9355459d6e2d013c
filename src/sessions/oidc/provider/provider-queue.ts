import { Injectable } from '@nestjs/common';
import { Settings } from '../../../platform/config/settings.js';
import { networkOf } from '../../../platform/http/client-address.js';
import { type QueueLimits, KeyedQueue } from '../../../platform/queues/keyed-queue.js';
import { type ClientSettings, OidcClient, PROVIDER_TIMEOUT_MS } from './oidc-client.js';
import { ProviderUnavailable } from './provider-error.js';

const LIMITS: QueueLimits = {
  waiting: 256,
  waitMs: PROVIDER_TIMEOUT_MS / 2,
  refusal: () =>
    new ProviderUnavailable('Too many sign-ins are waiting for the provider. Try again shortly.'),
};

/**
 * Limits the connections to providers, because anyone can start a sign-in. Each provider has a queue for each step,
 * so a slow provider delays only its own sign-ins. One client network may use at most half of a queue's connections.
 */
@Injectable()
export class ProviderQueue {
  private readonly byProvider = new KeyedQueue<string>({ ...LIMITS, running: 64 });
  private readonly byNetwork = new KeyedQueue<string>({ ...LIMITS, running: 32 });

  constructor(private readonly settings: Settings) {}

  run<T>(
    method: ClientSettings & { id: string },
    step: 'start' | 'callback' | 'test',
    clientAddress: string,
    work: (client: OidcClient) => Promise<T>,
  ): Promise<T> {
    const key = `${method.id} ${step}`;
    return this.byNetwork.run(`${key} ${networkOf(clientAddress)}`, () =>
      this.byProvider.run(key, async () =>
        work(await OidcClient.discover(method, this.settings.oidcPrivateIssuers)),
      ),
    );
  }
}
