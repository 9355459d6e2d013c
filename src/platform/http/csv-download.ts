import { Readable } from 'node:stream';
import { StreamableFile } from '@nestjs/common';
import type { Response } from 'express';
import { type CsvCell, csvFile, csvRows } from '../text/csv.js';
import { ChoiceParameter, ListQuery } from './list-query.js';

export class DownloadableListQuery extends ListQuery {
  @ChoiceParameter(['json', 'csv'], 'csv gives the whole list as a file, whatever the offset and the limit')
  format?: 'json' | 'csv';
}

export interface CsvFormat<Item> {
  header: string[];
  row: (item: Item) => CsvCell[];
}

/** A file for a controller to return. `name` must need no quoting. Only one batch is in memory at a time. */
export function csvDownload<Item>(
  name: string,
  { header, row }: CsvFormat<Item>,
  batches: AsyncIterable<Item[]> | Item[][],
): StreamableFile {
  async function* text(): AsyncGenerator<string> {
    yield csvFile([header]);
    for await (const batch of batches) yield csvRows(batch.map(row));
  }
  const file = new StreamableFile(Readable.from(text(), { objectMode: false }), {
    type: 'text/csv; charset=utf-8',
    disposition: `attachment; filename="${name}.csv"`,
  });
  // By default Nest would end the answer normally, and half a file would pass for the whole.
  return file.setErrorHandler((error, response) => {
    const cutOff = response as unknown as Response;
    cutOff.locals.error = error;
    cutOff.destroy();
  });
}
