# Checks the snapshot and writes the accounts, groups, keys and sudo rules.
function is_name(text) { return text ~ /^[A-Za-z0-9_][A-Za-z0-9._-]*$/ && text ~ /[^0-9]/ && length(text) < 33 }
function is_id(text) { return text ~ /^[1-9][0-9][0-9]+$/ && text + 0 < 4294967295 && text !~ /^6553[45]$/ }
function invalid() { print "line " FNR " is not valid"; broken = 1; exit 1 }
function leave_out(what, why) { print what ": " why > (new "left-out") }

# A privilege given to a name is for whoever had it then: it must not fall to a newcomer who picks the name.
function inherits(grantee, file, name, id,  line) {
  if (!(tolower(grantee) in granted)) return 0
  while ((getline line < holders) > 0) held[line]
  return !((file ":" name ":" id) in held)
}
function read_sudo_rule(rule,  is_alias, list, word, i) {
  is_alias = sub(/^[ \t]*User_Alias[^=]*=/, "", rule)
  if (!is_alias && (rule !~ /ALL[ \t]*(#.*)?$/ || rule ~ /^[ \t]*#([^0-9]|$)/)) return
  gsub(/[ \t]*,[ \t]*/, ",", rule)
  gsub(/"/, "", rule)
  split(rule, word, " ")
  for (i = split(word[1], list, ","); i > 0; i--)
    if (sub(/^%#/, "", list[i])) local_gid[list[i]] = guarded[list[i]] = "sudoers"
    else if (sub(/^#/, "", list[i])) local_uid[list[i]] = "sudoers"
    else granted[tolower(list[i])]
}
# Whether a local group is one that people merely share, and so may be a primary group.
function is_shared(gid,  name) {
  name = local_gid[gid]
  if (gid in guarded || ("%" name) in granted) return 0
  return name == "users" || gid + 0 >= gid_min && !(name in local_user) &&
    name !~ /^(sudo|wheel|admin|adm|docker|podman|lxd|incus.*|libvirt.*|kvm|microk8s)$/
}
function against_user(name, uid, gid, home) {
  if (tolower(name) in local_user) return "a local account has that name"
  if (uid in local_uid) return "UID " uid " belongs to the local " local_uid[uid]
  if (gid in local_gid && !is_shared(gid)) return "primary GID " gid " belongs to the local " local_gid[gid]
  if (inherits(name, "passwd.cache", name, uid)) return "/etc/group or sudoers already gives that name privileges"
  # The home is created by root and handed to the user, which in such places would hand over the machine.
  if (home ~ /\/\./ || home in local_home ||
      home ~ /^\/(etc|usr|var|run|root|s?bin|lib[0-9x]*|boot|dev|proc|sys)(\/|$)/ && home !~ /^\/(usr|var)\/(home|users)\//)
    return "the home is in a place that belongs to the machine"
}
function start_group(name, gid, is_sudo,  why) {
  if (tolower(name) in local_group) why = "a local group has that name"
  else if (gid in local_gid) why = "GID " gid " belongs to the local " local_gid[gid]
  else if (!is_sudo && inherits("%" name, "group.cache", name, gid)) why = "sudoers already gives that name root"
  if (why) leave_out("group " name, why)
  else printf "%s:x:%s:", name, gid > (new "group.cache")
  return !why
}
# In pieces, because appending to one long string takes quadratic time.
function add_member(gid, name) {
  if (length(members[gid] = members[gid] "," name) < 2000) return
  piece[gid, ++pieces[gid]] = members[gid]
  members[gid] = ""
}
function member_list(gid,  i, list) {
  for (i = 1; i <= pieces[gid]; i++) list = list piece[gid, i]
  return substr(list members[gid], 2)
}

BEGIN { gid_min = 1000; passwd = new "passwd.cache" }
FILENAME != snapshot {
  if ($1 == "passwd" && NF > 4) {
    local_user[tolower($2)]
    local_uid[$4] = "account " $2
    if (!($5 in local_gid)) local_gid[$5] = tolower($2)
    if ($7 != "/" && $7 != "/nonexistent") local_home[$7]
  } else if ($1 == "group" && NF > 3) {
    local_group[local_gid[$4] = tolower($2)]
    for (i = split($5, list, ","); i > 0; i--) granted[tolower(list[i])]
  } else if ($1 == "login" && sub(/^GID_MIN[ \t]+/, "", $2)) gid_min = $2 + 0
  else if ($1 == "sudoers") {
    rule = rule substr($0, 9)
    if (!sub(/\\$/, " ", rule)) { read_sudo_rule(rule); rule = "" }
  } else if ($1 == "userdb") {
    # A record is there under its name and under its number.
    if (sub(/\.user$/, "", $2)) { local_user[tolower($2)]; local_uid[$2] = "userdb" }
    else if (sub(/\.group$/, "", $2)) { local_group[tolower($2)]; local_gid[$2] = guarded[$2] = "userdb" }
  }
  next
}
$1 == "key" {
  if ($2 ":" != name ":") invalid()
  if (!why) print name ":" uid substr($0, length(name) + 5) > (new "keys")
  next
}
$1 == "user" {
  name = $2; uid = $3; home = $6
  if (NF != 8 || !is_name(name) || !is_id(uid) || uid + 0 < 500 || !is_id($4) || home !~ /^\// || $7 !~ /^\// ||
      uid_of[name] != "" || uid_taken[uid]++) invalid()
  uid_of[name] = uid
  gsub(/\/\/+/, "/", home)
  if (home != "/") sub(/\/$/, "", home)
  if ((why = against_user(name, uid, $4, home)) != "") { leave_out("user " name, why); next }
  print name ":x:" uid ":" $4 ":" $5 ":" home ":" $7 > passwd
  print name ":*:::::::" > (new "shadow.cache")
  if (uid == $4) has_privates = 1
  for (i = split($8, list, ","); i > 0; i--) add_member(list[i], name)
  next
}
$1 == "group" {
  if (NF != 4 || !is_name($2) || !is_id($3) || tolower($2) in real_name || $3 in real_gid) invalid()
  real_name[tolower($2)]
  real_gid[$3]
  if (!start_group($2, $3, $4 == "sudo")) next
  print (names = member_list($3)) > (new "group.cache")
  if ($4 != "sudo") next
  # By UID: a rule for the group would cover whoever has it as primary group, and sessions of former members.
  print "# The members of %" $2 > (new "sudoers")
  for (i = split(names, list, ","); i > 0; i--) print "#" uid_of[list[i]] " ALL=(ALL:ALL) NOPASSWD: ALL" > (new "sudoers")
  next
}
$1 == "unknown" { print "no group is named " substr($0, 9) > (new "unknown"); next }
FNR > 1 && $1 != "end" { invalid() }
END {
  # Private groups. Reading the users back is faster than a large array in mawk.
  if (broken || !has_privates) exit
  if (!(failed = close(passwd))) while ((failed = getline < passwd) > 0)
    if ($3 == $4 && !(tolower($1) in real_name || $3 in real_gid) && start_group($1, $3)) print "" > (new "group.cache")
  if (failed) { print passwd ": " ERRNO; exit 1 }
}
