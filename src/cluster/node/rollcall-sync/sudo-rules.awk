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

# ---- A machine group's rules. The server has checked them, but this machine does not rely on that: none of the characters
# allowed here can end a sudoers rule or begin another.

function is_sudo_command(command,  path, rest) {
  path = command
  sub(/ .*/, "", path)
  rest = substr(command, length(path) + 1)
  if (length(command) > 1000 || path !~ /^(\/[A-Za-z0-9._+@-]+)+$/ || path ~ /\/\.\.?(\/|$)|\/sudoedit$/) return 0
  return rest == " \"\"" || rest ~ /^( [A-Za-z0-9._+@\/%*?=:~-]+)*$/
}

function add_sudo_rule(gid, run_as, command) {
  # A line that lacks its last field must not be read as "all commands".
  if (NF < 4 || !is_id(gid) || run_as != "" && (!is_name(run_as) || run_as == "ALL") ||
      command != "" && !is_sudo_command(command)) {
    gsub(/[^ -~]/, "?")
    return warn("This sudo rule is not safe to write, and is skipped: " substr($0, 1, 200))
  }
  gsub(/[=:]/, "\\\\&", command)
  sudo_rule_gid[++sudo_rules] = gid
  has_sudo_rule[gid]
  # Without quotes, sudo would take a name in capitals for an alias.
  sudo_rule[sudo_rules] = "ALL=(" (run_as == "" ? "ALL:ALL" : "\"" run_as "\"") ") NOPASSWD: " (command == "" ? "ALL" : command)
}

function write_machine_group_sudo_rules(  i, names) {
  for (i = 1; i <= sudo_rules; i++)
    if ((names = member_list("sudo" sudo_rule_gid[i])) != "") write_sudo_rules("with GID " sudo_rule_gid[i], names, sudo_rule[i])
}
