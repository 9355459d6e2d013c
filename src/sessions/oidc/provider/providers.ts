import { Injectable } from '@nestjs/common';
import { newSecretToken } from '../../../platform/access/secret-token.js';
import { Field } from '../../../platform/http/field.decorator.js';
import { Settings } from '../../../platform/config/settings.js';
import { networkOf } from '../../../platform/http/client-address.js';
import { type QueueLimits, KeyedQueue } from '../../../platform/queues/keyed-queue.js';
import { ClientRefused, ProviderDown, ProviderError } from './provider-error.js';
import { type Connection, Provider, PROVIDER_TIMEOUT_MS } from './provider.js';

type Method = Connection & { id: string };

export class ConnectionTest {
  @Field('boolean') ok!: boolean;
  @Field('boolean', { description: 'The provider also refused a wrong secret' }) secretAccepted!: boolean;
  @Field('string', { description: 'What was found, or what is wrong' }) message!: string;
}

const LINE: QueueLimits = {
  waiting: 256,
  waitMs: PROVIDER_TIMEOUT_MS / 2,
  refusal: () => new ProviderDown('Too many sign-ins are waiting for the provider. Try again shortly.'),
};

/**
 * Anyone can begin a sign-in, so each method has a line for each purpose, and a slow one holds up only its own.
 * No network gets more than half of a line's connections.
 */
@Injectable()
export class Providers {
  private readonly lines = new KeyedQueue<string>({ ...LINE, running: 64 });
  private readonly networks = new KeyedQueue<string>({ ...LINE, running: 32 });

  constructor(private readonly settings: Settings) {}

  with<T>(
    method: Method,
    purpose: 'departure' | 'callback' | 'test',
    address: string,
    step: (provider: Provider) => Promise<T>,
  ): Promise<T> {
    const line = `${method.id} ${purpose}`;
    return this.networks.run(`${line} ${networkOf(address)}`, () =>
      this.lines.run(line, async () =>
        step(await Provider.discover(method, this.settings.oidcPrivateIssuers)),
      ),
    );
  }

  async test(method: Method, callbackUrl: string): Promise<ConnectionTest> {
    const objection = await this.objection(method, callbackUrl);
    if (objection) return { ok: false, secretAccepted: false, message: objection.message };
    // A provider that looks at the code first would have passed any secret.
    const control = await this.objection({ ...method, clientSecret: newSecretToken() }, callbackUrl);
    const secretAccepted = control instanceof ClientRefused;
    const message = secretAccepted
      ? 'The provider answers, and accepts the client ID and secret.'
      : 'The provider answers. Only a sign-in will show whether it accepts the client ID and secret.';
    return { ok: true, secretAccepted, message };
  }

  private async objection(method: Method, callbackUrl: string): Promise<ProviderError | undefined> {
    try {
      await this.with(method, 'test', '', (provider) => provider.check(callbackUrl));
      return undefined;
    } catch (error) {
      if (error instanceof ProviderError) return error;
      throw error;
    }
  }
}
