import { send } from '../api/http.js';

/** Brings deleted users or groups back, all or none. */
export function restore(organizationPath: string, ids: string[]): Promise<unknown> {
  return send('POST', `${organizationPath}/deleted/restore`, { ids });
}
