import { SqlMigration } from './sql-migration.js';

// The function could be planned to read all of the organization's groups, and it runs for each group that an import
// adds. Now the index of renamed groups is the only one that fits the search.
const TAKE_FORMER_NAME = `
CREATE OR REPLACE FUNCTION take_former_name() RETURNS trigger LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE taken text := fold_case(NEW.posix_name);
BEGIN
  UPDATE groups SET former_names = ARRAY(SELECT name FROM unnest(former_names) name WHERE fold_case(name) <> taken)
  WHERE former_names <> '{}' AND organization_id IS NOT DISTINCT FROM NEW.organization_id
    AND EXISTS (SELECT FROM unnest(former_names) name WHERE fold_case(name) = taken);
  RETURN NULL;
END $$;
`;

export class FormerNameLookup1798160000000 extends SqlMigration {
  protected readonly scripts: string[] = [TAKE_FORMER_NAME];
}
