# Reads the output of `cvtsudoers -e -f json`, and prints right:GRANTEE:sudoers for everyone who gains by a rule.
# The file `ours` holds our own rules, which do not count.
#
# A negated name, and a rule that only forbids commands, give nothing. Leaving such a group out would lift the limit.

function start_entry() {
  finish_entry()
  grantees = allowed_commands = 0
}

function finish_entry(  i) {
  if (allowed_commands > 0) for (i = 1; i <= grantees; i++)
    if (our_rules[grantee[i]]-- <= 0) print_right(grantee[i])
}

function print_right(name) { if (name ~ /^%?#?[A-Za-z0-9._-]+$/) print "right:" name ":sudoers" }

function read_pair(key, value) {
  if (key == "User_List" || key == "Binding") { start_entry(); list = "users" }
  else if (key == "Commands") list = "commands"
  else if (key ~ /^[A-Z]|^runas(users|groups)$/) list = ""
  else if (list == "users" && key in prefix) {
    is_grantee = key != "username" || value != "ALL"
    if (is_grantee) grantee[++grantees] = prefix[key] value
  }
  else if (list == "users" && key == "negated") grantees -= is_grantee
  else if (list == "users") is_grantee = 0
  else if (list == "commands") allowed_commands += key == "negated" ? -1 : key == "command"
  # These two defaults let someone use sudo without a password.
  else if (key == "authenticate" && value == "false" && in_defaults) allowed_commands++
  else if (key == "exempt_group") print_right("%" value)
  if (key == "Defaults" || key == "User_Specs") { start_entry(); in_defaults = key == "Defaults" }
  # An entry of Defaults has one list of options, and perhaps a binding before it.
  if (key == "Options" && in_defaults && last_list != "Binding") start_entry()
  if (key ~ /^[A-Z]/) last_list = key
}

BEGIN {
  prefix["username"] = ""; prefix["userid"] = "#"; prefix["usergid"] = "%#"
  prefix["usergroup"] = prefix["nonunixgroup"] = "%"
  while ((getline < ours) > 0) if ($1 ~ /^#[0-9]/) our_rules[$1]++
}
{
  rest = $0
  while (match(rest, /"([^"\\]|\\.)*"( *: *("([^"\\]|\\.)*"|[a-z0-9]+)?)?/)) {
    value = substr(rest, RSTART, RLENGTH)
    rest = substr(rest, RSTART + RLENGTH)
    if (!match(value, /^"[A-Za-z0-9_]+" *: */)) continue
    key = substr(value, 2, RLENGTH - 1)
    value = substr(value, RLENGTH + 1)
    sub(/".*/, "", key)
    gsub(/^"|"$/, "", value)
    read_pair(key, value)
  }
}
END { finish_entry() }
