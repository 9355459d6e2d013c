# Prints right:GRANTEE:polkit for the users and groups that polkit's files name. Its rules are JavaScript, so only the
# usual ways of writing a name are found.
function print_names(pattern, prefix,  rest, name) {
  for (rest = $0; match(rest, pattern "[A-Za-z0-9._-]+"); ) {
    name = substr(rest, RSTART, RLENGTH)
    rest = substr(rest, RSTART + RLENGTH)
    sub(/.*[^A-Za-z0-9._-]/, "", name)
    print "right:" prefix (name ~ /^[0-9]+$/ ? "#" : "") name ":polkit"
  }
}

/^[ \t]*(#|\/\/)/ { next }
{
  print_names("unix-user:", "")
  print_names("unix-group:", "%")
  print_names("\\.user *[=!]==? *[\"\047]", "")
  print_names("(isInGroup|groups\\.(indexOf|includes)) *\\( *[\"\047]", "%")
}
