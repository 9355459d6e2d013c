import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Gauge } from 'prom-client';
import { Organization } from '../organizations/organization.entity.js';
import { Database } from '../platform/database/database.js';
import { Metrics } from '../platform/observability/metrics.js';
import type { TokenView } from './scim-token.dto.js';
import { ScimToken } from './scim-token.entity.js';
import { TokenActivity } from './token-activity.js';
import { TokenViews } from './token-views.js';

const PATIENCE_MS = 2000;

type Labelled = TokenView & { organization: string };

interface Reading {
  help: string;
  value: (token: TokenView) => number | boolean | undefined;
  labels?: Record<string, (token: TokenView) => string | undefined>;
}

function seconds(time: string | undefined): number | undefined {
  return time === undefined ? undefined : Date.parse(time) / 1000;
}

const READINGS: Record<string, Reading> = {
  last_sync_timestamp_seconds: { help: 'When its last sync ended', value: (t) => seconds(t.lastSync?.at) },
  last_sync_users: { help: 'How many users that sync got', value: (t) => t.lastSync?.users },
  last_sync_info: {
    help: 'From where that sync came, and for which groups',
    value: (t) => t.lastSync && 1,
    labels: { address: (t) => t.lastSync?.address, groups: (t) => t.lastSync?.groups?.join() },
  },
  up_to_date: { help: '1 if nothing has changed since that sync began', value: (t) => t.upToDate },
  overdue: { help: '1 if it has been silent for unusually long', value: (t) => t.overdue },
  last_error_timestamp_seconds: { help: 'When it last got an error', value: (t) => seconds(t.lastError?.at) },
  last_error_status: { help: "That error's HTTP status", value: (t) => t.lastError?.status },
  expiry_timestamp_seconds: { help: 'When it expires', value: (t) => seconds(t.expiration) },
};

/** Every token's health, read from the database at each scrape, so that all instances report the same. */
@Injectable()
export class TokenMetrics {
  private reading: Promise<Labelled[]> | undefined;

  constructor(
    private readonly database: Database,
    private readonly activity: TokenActivity,
    private readonly views: TokenViews,
    { registry }: Metrics,
  ) {
    for (const [name, { help, value, labels = {} }] of Object.entries(READINGS)) {
      const gauge: Gauge = new Gauge({
        name: `rollcall_scim_token_${name}`,
        help,
        labelNames: ['organization', 'token', ...Object.keys(labels)],
        registers: [registry],
        collect: async () => {
          const tokens = await this.readOnce();
          gauge.reset();
          for (const token of tokens.filter((candidate) => value(candidate) !== undefined)) {
            const extra = Object.values(labels).map((label) => label(token) ?? '');
            gauge.labels(token.organization, token.name, ...extra).set(Number(value(token)));
          }
        },
      });
    }
  }

  /** The gauges share one read. Without the database they are absent, and the other metrics are still served. */
  private readOnce(): Promise<Labelled[]> {
    this.reading ??= this.read()
      .catch(() => [])
      .finally(() => (this.reading = undefined));
    return Promise.race([this.reading, sleep(PATIENCE_MS, [], { ref: false })]);
  }

  private async read(): Promise<Labelled[]> {
    const { manager } = this.database;
    const tokens = await this.activity.upToDate(() => manager.find(ScimToken));
    const names = new Map((await manager.find(Organization)).map(({ id, name }) => [id, name]));
    const owners = new Map(tokens.map(({ id, organizationId }) => [id, names.get(organizationId) ?? '']));
    return (await this.views.of(tokens)).map((view) => ({ ...view, organization: owners.get(view.id)! }));
  }
}
