# Prints "USER SETTING" for each user whom sshd refuses by name or by group.
# ENVIRON["RULES"] holds sshd's Allow and Deny settings. The input is the group files, then the passwd file.
function to_regex(pattern) {
  # No directory user's name holds other characters, and a colon matches no name at all.
  gsub(/[^A-Za-z0-9._*?-]/, ":", pattern)
  gsub(/\./, "[.]", pattern)
  gsub(/\?/, ".", pattern)
  gsub(/\*/, ".*", pattern)
  return pattern
}
function lists(setting, name) { return setting in names && name ~ ("^(" names[setting] ")$") }
function is_member(setting) { return (setting, $1) in member || (setting, $4) in primary }
function add_group(setting,  i, list) {
  if (!lists(setting, $1)) return
  primary[setting, $3]
  for (i = split($4, list, ","); i > 0; i--) member[setting, list[i]]
}

BEGIN {
  for (i = split(ENVIRON["RULES"], rules, "\n"); i > 0; i--) {
    count = split(rules[i], words, " ")
    setting = tolower(words[1])
    for (j = 2; j <= count; j++) {
      # USER@HOST allows the user from some hosts, and denies them only from some.
      if (setting ~ /users$/ && sub(/@.*/, "", words[j]) && setting == "denyusers") continue
      others = setting in names ? names[setting] "|" : ""
      names[setting] = others to_regex(words[j])
    }
  }
}
NF == 4 { add_group("allowgroups"); add_group("denygroups") }
NF == 7 {
  if (lists("denyusers", $1)) print $1, "DenyUsers"
  else if ("allowusers" in names && !lists("allowusers", $1)) print $1, "AllowUsers"
  else if (is_member("denygroups")) print $1, "DenyGroups"
  else if ("allowgroups" in names && !is_member("allowgroups")) print $1, "AllowGroups"
}
