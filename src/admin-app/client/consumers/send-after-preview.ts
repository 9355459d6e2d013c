import type { PreviewView } from '../../../organizations/impact.js';
import { ApiError, confirming, send, withQuery } from '../api/http.js';
import { askAboutImpact } from './impact-question.js';
import type { ApiRequest } from './removal.js';

/** Sends a form's request. If it would take anything from anybody, this shows the impact and asks first. */
export async function sendAfterPreview<Answer>({ method, path, body }: ApiRequest): Promise<Answer> {
  let { impact } = await send<PreviewView>(method, withQuery(path, { preview: true }), body);
  for (let hasChanged = false; ; hasChanged = true) {
    const mustAsk = hasChanged || impact.consumers.length > 0;
    if (mustAsk && !(await askAboutImpact(impact, hasChanged))) throw new Error('Nothing was changed.');
    try {
      return await send<Answer>(method, withQuery(path, confirming(impact)), body);
    } catch (error) {
      if (!(error instanceof ApiError && error.body.impact)) throw error;
      impact = error.body.impact;
    }
  }
}
