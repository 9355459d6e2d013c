# Reads what facts.sh and questions.sh found out about the machine: every input file but the snapshot.
#
#   passwd:LINE  group:LINE  login:LINE   a line of /etc/passwd, /etc/group or /etc/login.defs
#   userdb:FILE                           a userdb record that is not ours
#   right:GRANTEE:WHERE                   WHERE gives rights to NAME, #UID, %GROUP or %#GID
#   reserved:GROUP                        a package that is installed later may give this group rights
#   sudoers-unreadable                    any name or number may have rights
#   trusted:NAME  sudo-group:NAME  sudo   from the settings
#   privileged-gid:GID                    the machine gives rights to this group of the snapshot
#   source:MAP:SOURCE                     another NSS source, such as sss
#   other:MAP:SOURCE:LINE                 its passwd or group line for a name or number that we asked about
#   no-answer:SOURCE                      it did not answer in time
#   missing-shell:PATH                    this shell is not on the machine
#   real-path:PATH:TARGET                 where a home, or the folder of a home, is once links are followed

function add_right(grantee, where) {
  grantee = tolower(grantee)
  if (sub(/^%#/, "", grantee)) gid_right[grantee] = where
  else if (sub(/^%/, "", grantee)) group_right[grantee] = where
  else if (sub(/^#/, "", grantee)) uid_right[grantee] = where
  else user_right[grantee] = where == "sudoers" || where == "/etc/group" ? "/etc/group or sudoers" : where
}

function add_members(names, where,  list, i) {
  for (i = split(names, list, ","); i > 0; i--) add_right(list[i], where)
}

function add_other_account(source, name, uid, gid) {
  other_user[source, tolower(name)] = other_uid[source, uid] = name ":" uid
  other_primary_gid[name] = gid
}

function add_other_group(source, name, gid, members) {
  other_group[source, tolower(name)] = other_gid[source, gid] = name ":" gid
  if (!(tolower(name) in group_right || gid in gid_right) || ("%" tolower(name)) in trusted) return
  add_members(members, "the " source " group " name)
  if (!(gid in gid_right)) primary_gid_right[gid] = "the " source " group " name
}

# Notes a local home, and the folders above it.
function add_local_home(home, account) {
  if (home == "/" || home == "/nonexistent" || home !~ /^\//) return
  local_home[home] = account
  while ((home = folder_of(home)) != "") above_local_home[home] = account
}

# Joins facts that come from different lines.
function finish_facts(  name, gid, home) {
  for (gid in gid_right) primary_gid_right[gid] = gid_right[gid]
  for (name in local_group)
    if (name in group_right && !(("%" name) in trusted)) primary_gid_right[local_group[name]] = group_right[name]
  for (name in other_primary_gid)
    if (other_primary_gid[name] in primary_gid_right) add_right(name, primary_gid_right[other_primary_gid[name]])
  for (home in written_home) {
    add_local_home(home, written_home[home])
    if (home in real_path && home != "/nonexistent") add_local_home(real_path[home], written_home[home])
  }
}

BEGIN { gid_min = 1000 }

FILENAME != snapshot {
  if ($1 == "passwd" && NF > 4) {
    local_user[tolower($2)]
    local_uid[$4] = "account " $2
    if (!($5 in local_gid)) local_gid[$5] = tolower($2)
    written_home[clean_path($7)] = $2
  } else if ($1 == "group" && NF > 3) {
    local_gid[$4] = tolower($2)
    local_group[tolower($2)] = $4
    add_members($5, "/etc/group")
  } else if ($1 == "userdb") {
    # A record is there under its name and under its number.
    if (sub(/\.user$/, "", $2)) { local_user[tolower($2)]; local_uid[$2] = "userdb" }
    else if (sub(/\.group$/, "", $2)) { local_group[tolower($2)]; local_gid[$2] = "userdb"; userdb_gid[$2] }
  }
  else if ($1 == "login" && sub(/^GID_MIN[ \t]+/, "", $2)) gid_min = $2 + 0
  else if ($1 == "right") add_right($2, $3)
  else if ($1 == "reserved") { reserved[$2]; if (!($2 in group_right)) group_right[$2] = "reserved" }
  else if ($1 == "sudoers-unreadable") sudoers_unreadable = 1
  else if ($1 == "trusted") trusted[tolower($2)]
  else if ($1 == "sudo") applies_sudo = 1
  else if ($1 == "privileged-gid") privileged_gid[$2]
  else if ($1 == "sudo-group") sudo_setting[++sudo_settings] = substr($0, length($1) + 2)
  else if ($1 == "source") { other_source[$3]; has_other_sources = 1 }
  else if ($1 == "other" && $2 == "passwd") add_other_account($3, $4, $6, $7)
  else if ($1 == "other" && $2 == "group") add_other_group($3, $4, $6, $7)
  else if ($1 == "no-answer") silent_source = $2
  else if ($1 == "missing-shell") missing_shell[$2]
  else if ($1 == "real-path") real_path[$2] = $3
  next
}
FNR == 1 { finish_facts() }
