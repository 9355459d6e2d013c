import { send } from '../api/http.js';

/** Restores deleted users or groups. If one of them cannot be restored, none is. */
export function restore(organizationPath: string, ids: string[]): Promise<unknown> {
  return send('POST', `${organizationPath}/deleted/restore`, { ids });
}
