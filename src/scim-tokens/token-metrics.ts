import { Injectable } from '@nestjs/common';
import { Gauge } from 'prom-client';
import { Organization } from '../organizations/organization.entity.js';
import { Database } from '../platform/database/database.js';
import { Metrics } from '../platform/observability/metrics.js';
import { sharedRead } from '../platform/observability/shared-read.js';
import type { TokenView } from './scim-token.dto.js';
import { ScimToken } from './scim-token.entity.js';
import { TokenActivity } from './token-activity.js';
import { TokenViews } from './token-views.js';

type TokenWithOrganization = TokenView & { organization: string };

interface GaugeDefinition {
  help: string;
  value: (token: TokenView) => number | boolean | undefined;
  labels?: Record<string, (token: TokenView) => string | undefined>;
}

function seconds(time: string | undefined): number | undefined {
  return time === undefined ? undefined : Date.parse(time) / 1000;
}

const GAUGES: Record<string, GaugeDefinition> = {
  last_sync_timestamp_seconds: {
    help: "When the token's last sync ended",
    value: (t) => seconds(t.lastSync?.at),
  },
  last_sync_users: { help: 'How many users the last sync got', value: (t) => t.lastSync?.users },
  last_sync_info: {
    help: 'The address that the last sync came from, and the groups that it asked for',
    value: (t) => t.lastSync && 1,
    labels: { address: (t) => t.lastSync?.address, groups: (t) => t.lastSync?.groups?.join() },
  },
  up_to_date: { help: '1 if nothing has changed since the last sync began', value: (t) => t.upToDate },
  overdue: { help: '1 if the token has not synced for much longer than usual', value: (t) => t.overdue },
  unknown_groups: {
    help: 'How many of the groups that the token asks for do not exist',
    value: (t) => t.unknownGroups?.length,
  },
  warnings: {
    help: 'How many warnings the token has: for unknown groups, or for a sync without users',
    value: (t) => t.warnings?.length,
  },
  last_error_timestamp_seconds: {
    help: 'When the token last got an error',
    value: (t) => seconds(t.lastError?.at),
  },
  last_error_status: { help: "The last error's HTTP status", value: (t) => t.lastError?.status },
  expiry_timestamp_seconds: { help: 'When the token expires', value: (t) => seconds(t.expiration) },
};

/** Every token's health, read from the database at each scrape, so that all instances report the same. */
@Injectable()
export class TokenMetrics {
  constructor(
    private readonly database: Database,
    private readonly activity: TokenActivity,
    private readonly views: TokenViews,
    { registry }: Metrics,
  ) {
    const read = sharedRead(() => this.read());
    for (const [name, { help, value, labels = {} }] of Object.entries(GAUGES)) {
      const gauge: Gauge = new Gauge({
        name: `rollcall_scim_token_${name}`,
        help,
        labelNames: ['organization', 'token', ...Object.keys(labels)],
        registers: [registry],
        collect: async () => {
          const tokens = await read();
          gauge.reset();
          for (const token of tokens.filter((candidate) => value(candidate) !== undefined)) {
            const extra = Object.values(labels).map((label) => label(token) ?? '');
            gauge.labels(token.organization, token.name, ...extra).set(Number(value(token)));
          }
        },
      });
    }
  }

  private async read(): Promise<TokenWithOrganization[]> {
    const { manager } = this.database;
    const tokens = await this.activity.withUnwritten(() => manager.find(ScimToken));
    const names = new Map((await manager.find(Organization)).map(({ id, name }) => [id, name]));
    const owners = new Map(tokens.map(({ id, organizationId }) => [id, names.get(organizationId) ?? '']));
    return (await this.views.of(tokens)).map((view) => ({ ...view, organization: owners.get(view.id)! }));
  }
}
