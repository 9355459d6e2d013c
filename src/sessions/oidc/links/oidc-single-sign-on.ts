import type { SingleSignOn } from '../../single-sign-on.js';
import { AuthMethod } from '../methods/auth-method.entity.js';

export const oidcSingleSignOn: SingleSignOn = {
  hasProvider: (tenant, manager) => manager.existsBy(AuthMethod, { organizationId: tenant.id }),

  linkedSql: (userIdSql) => `EXISTS (SELECT FROM sso_links sl WHERE sl.user_id = ${userIdSql})`,

  testedLinkSql: (userIdSql) =>
    `EXISTS (SELECT FROM sso_links sl JOIN auth_methods USING (organization_id, connection_id)
             WHERE sl.user_id = ${userIdSql})`,

  async unlink(userId, manager) {
    const [links] = await manager.query<[object[]]>(
      'DELETE FROM sso_links WHERE user_id = $1 RETURNING issuer, subject',
      [userId],
    );
    return links;
  },
};
