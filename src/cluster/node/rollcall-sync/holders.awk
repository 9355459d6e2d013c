# Lists the id that last had each name, so that a user who is removed and later comes back with the same name and UID
# keeps their local rights. Each line is FILE:NAME:ID, where FILE is passwd.cache or group.cache. A fourth field marks
# a name that was let in only because it was "trusted" or a "sudo" group, and that must leave when that ends.
#
# Reads the new generation's conditions, passwd.cache and group.cache, and then the list of the generation in use.
BEGIN { all = work "/holders"; printf "" > all }
FILENAME == "conditions" { print > all; next }
{ print FILENAME ":" $1 ":" $3 > all }
END {
  while ((line = next_holder()) != "") print line > all
  # The first line for each name wins, in any letter case. sort finds those several times faster than an array would.
  if (close(all) || system("sort -T " work " -s -u -f -t: -k1,2 " all)) exit 1
}
