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
    // Line breaks cannot be stored, so no match spans two columns.
    const haystack = `fold_case(concat_ws(E'\\n', ${searchColumns.join(', ')}))`;
    query.andWhere(`strpos(${haystack}, fold_case(:search)) > 0`, { search });
  }
  const [items, counted] = await Promise.all([
    query.clone().offset(offset).limit(limit).getMany(),
    query.clone().select('count(*)', 'total').orderBy().getRawOne<{ total: number }>(),
  ]);
  return { items, total: counted!.total, offset, limit };
}

export function mapListing<From, To>(listing: Listing<From>, convert: (item: From) => To): Listing<To> {
  return { ...listing, items: listing.items.map(convert) };
}
