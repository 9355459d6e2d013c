import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';

export interface ListOptions {
  /** Text to look for, whatever its letter case. */
  search?: string;
  offset: number;
  limit: number;
}

export interface Listing<Item> {
  items: Item[];
  total: number;
  offset: number;
  limit: number;
}

/** One page of a query's rows, narrowed to those in which one of the columns holds the search text. */
export async function listPage<Row extends ObjectLiteral>(
  query: SelectQueryBuilder<Row>,
  searchColumns: string[],
  { search, offset, limit }: ListOptions,
): Promise<Listing<Row>> {
  if (search) {
    // Column by column, since only text that is not ASCII takes fold_case's slow path.
    const tests = searchColumns.map(
      (column) => `strpos(fold_case(CAST(${column} AS text)), fold_case(:search)) > 0`,
    );
    query.andWhere(`(${tests.join(' OR ')})`, { search });
  }
  const page = query.clone().offset(offset).limit(limit);
  const count = async (): Promise<number> =>
    (await query.clone().select('count(*)', 'total').orderBy().getRawOne<{ total: number }>())!.total;
  if (!search) {
    const [items, total] = await Promise.all([page.getMany(), count()]);
    return { items, total, offset, limit };
  }
  // No index serves a search, so the page and the total come from the same pass over the rows.
  const { entities, raw } = await page
    .addSelect('count(*) OVER ()', 'total')
    .getRawAndEntities<{ total: number }>();
  return { items: entities, total: raw[0]?.total ?? (offset === 0 ? 0 : await count()), offset, limit };
}

export function mapListing<From, To>(listing: Listing<From>, convert: (item: From) => To): Listing<To> {
  return { ...listing, items: listing.items.map(convert) };
}
