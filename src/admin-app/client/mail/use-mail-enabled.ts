import type { MailSwitchView } from '../../../mail/mail.dto.js';
import { useResource } from '../api/use-resource.js';

/** False until the server has answered. Without mail, the app shows nothing about it. */
export function useMailEnabled(): boolean {
  return useResource<MailSwitchView>('/mail').data?.enabled ?? false;
}
