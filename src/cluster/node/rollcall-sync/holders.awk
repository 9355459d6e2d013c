# Lists the id that last had each name, so that a user who is removed and later comes back with the same name and UID
# keeps their local rights. Each line is FILE:NAME:ID, where FILE is passwd.cache or group.cache. A fourth field marks
# a name that was let in only because it was "trusted" or a "sudo" group, and that must leave when that ends.
#
# Reads the new generation's conditions, passwd.cache and group.cache, and then the list of the generation in use.
function keep(file, name, id, condition) {
  if (!seen[file, tolower(name)]++) print file ":" name ":" id (condition == "" ? "" : ":" condition)
}

FILENAME == "conditions" { keep($1, $2, $3, $4); next }
{ keep(FILENAME, $1, $3, "") }
END { while (next_holder(old)) keep(old[1], old[2], old[3], old[4]) }
