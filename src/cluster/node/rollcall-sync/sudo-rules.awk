# Writes our sudoers file. Rules name UIDs, because a rule for the group would also cover whoever has it as their primary
# group, and the open sessions of former members. So a rule works even if its group is left out.

# `names` are the members that the machine has, between commas. `rule` is what follows the user in a sudoers line.
function write_sudo_rules(group, names, rule,  list, i) {
  sudo_group[tolower(group)]
  sudo_groups++
  if (names == "") return warn_of_no_sudo(group)
  print "# The directory group " group > (new "/sudoers")
  for (i = split(names, list, ","); i > 0; i--) print "#" uid_of[list[i]] " " rule > (new "/sudoers")
}

function warn_of_no_sudo(group) {
  warn("Nobody gets sudo from the group " group ", because none of its members may log in here.")
}

# The snapshot omits a group that has no members here. It has the others under their POSIX names, while the setting may
# use display names, so it is not always known which one is missing.
function warn_of_absent_sudo_groups(  i, name, seen, named, unmatched, names) {
  for (i = 1; i <= sudo_settings; i++) {
    name = sudo_setting[i]
    gsub(/^[ \t]+|[ \t]+$/, "", name)
    if (name == "" || name in unknown_group || seen[tolower(name)]++) continue
    named++
    if (!(tolower(name) in sudo_group)) names = names (unmatched++ ? " or " : "") name
  }
  if (named > sudo_groups) warn_of_no_sudo(names)
}
