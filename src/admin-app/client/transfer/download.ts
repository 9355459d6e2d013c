import { request } from '../api/http.js';
import { saveFile } from '../components/save-file.js';

/** Fetched whole before it is saved, so that neither an error nor half a file can pass for the download. */
export async function download(method: string, path: string, name: string, body?: Blob): Promise<void> {
  const response = await request(method, path, body);
  const file = await response.blob().catch(() => {
    throw new Error('The download was cut off, so nothing was saved. Try again.');
  });
  saveFile(name, file);
}
