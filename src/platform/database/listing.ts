import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';

export interface ListOptions {
  /** Words to look for, whatever their order, letter case and accents. */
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

/**
 * Keeps only the rows in which `searchableSql` contains every word of the search. It must be an expression that has
 * been normalised by the SQL function `searchable()`.
 */
export function whereWords(
  query: SelectQueryBuilder<ObjectLiteral>,
  searchableSql: string,
  search: string,
): void {
  const words = new Set(search.match(/[^\s,]+/g) ?? [search]);
  [...words].forEach((word, at) =>
    query.andWhere(`strpos(${searchableSql}, searchable(:word${at})) > 0`, { [`word${at}`]: word }),
  );
}

/** One page of a query's rows, narrowed to those whose columns hold the words of the search. */
export async function listPage<Row extends ObjectLiteral>(
  query: SelectQueryBuilder<Row>,
  searchColumns: string[],
  { search, offset, limit }: ListOptions,
): Promise<Listing<Row>> {
  if (search) whereWords(query, `searchable(concat_ws(' ', ${searchColumns.join()}))`, search);
  const items = await query.clone().offset(offset).limit(limit).getMany();
  // A page that is not full is the last one, so the total is known without running the search again.
  if (items.length < limit && (items.length > 0 || offset === 0))
    return { items, total: offset + items.length, offset, limit };
  const counted = await query.select('count(*)', 'total').orderBy().getRawOne<{ total: number }>();
  return { items, total: counted!.total, offset, limit };
}

export function mapListing<From, To>(listing: Listing<From>, convert: (item: From) => To): Listing<To> {
  return { ...listing, items: listing.items.map(convert) };
}
