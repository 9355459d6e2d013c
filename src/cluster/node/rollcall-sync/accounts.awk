# Checks every line of the snapshot, and writes the users and groups that the guards allow to the folder `new`.
function invalid() { print "line " FNR " is not valid"; broken = 1; exit 1 }
function leave_out(what, why) { print what ": " why > (new "/left-out"); return why }
function warn(sentence) { print sentence > (new "/warnings") }

# Collects names under a key for one warning, which shows the first five.
function count_name(counts, key, name) {
  if (++counts[key] <= 5) first_names[key] = first_names[key] ", " name
}
function counted_names(counts, key) {
  return substr(first_names[key], 3) (counts[key] > 5 ? " and " (counts[key] - 5) " more" : "")
}

# A list of members is kept in pieces, because appending to one long string takes quadratic time.
function add_member(gid, name) {
  if (length(members[gid] = members[gid] "," name) < 2000) return
  piece[gid, ++pieces[gid]] = members[gid]
  members[gid] = ""
}
function member_list(gid,  i, list) {
  for (i = 1; i <= pieces[gid]; i++) list = list piece[gid, i]
  return substr(list members[gid], 2)
}

function write_group(name, gid, names, is_sudo,  why) {
  if ((why = why_not_group(name, gid, is_sudo)) == "") print name ":x:" gid ":" names > group_file
  else leave_out("group " name, why)
  return why == ""
}

# A user whose GID is their UID gets a group of their name. In mawk, reading the users back is faster than a large array.
function write_private_groups(  failed) {
  if (!(failed = close(passwd_file))) while ((failed = getline < passwd_file) > 0)
    if ($3 == $4 && !(tolower($1) in group_name_taken || $3 in gid_taken)) write_group($1 "", $3, "", 0)
  if (failed) { print passwd_file ": " ERRNO; exit 1 }
}

# The next two functions return why the user is left out, or "".
# A known user has a name here but may not log in. sshd and PAM refuse an account that has expired, whatever the way in.
function write_known_user(  gid, why, i, list) {
  gid = $4 in privileged_gid || $4 in primary_gid_right ? "" : $4
  if ((why = why_not_user(name, uid, gid, home)) != "") return leave_out("user " name, why)
  print name ":x:" uid ":" (gid == "" ? 65534 : gid) ":" $5 ":" home ":/usr/sbin/nologin" > passwd_file
  print name ":*::::::1:" > shadow_file
  # A file server needs the user's groups, but those to which this machine gives rights are for admitted users.
  for (i = split($8, list, ","); i > 0; i--) if (!(list[i] in privileged_gid)) add_member(list[i], name)
  return ""
}

function write_admitted_user(  why, line, i, list) {
  if ((why = why_not_user(name, uid, $4, home)) != "") {
    print name ":x:" uid > (new "/withheld")
    return leave_out("user " name, why)
  }
  line = name ":x:" uid ":" $4 ":" $5 ":" home ":" usable_shell(name, $7)
  print line > passwd_file
  print line > admitted_file
  print name ":*:::::::" > shadow_file
  if (is_enrolled) add_member("admitted", name)
  for (i = split($8, list, ","); i > 0; i--) {
    add_member(list[i], name)
    if (list[i] in has_sudo_rule) add_member("sudo" list[i], name)
  }
  return ""
}

BEGIN {
  passwd_file = new "/passwd.cache"; shadow_file = new "/shadow.cache"
  group_file = new "/group.cache"; admitted_file = new "/admitted"
}
$1 == "key" {
  if ($2 "" != name || is_known) invalid()
  if (why == "") print name ":" uid substr($0, length(name) + 5) > keys_file
  next
}
$1 == "user" || is_enrolled && $1 == "known" {
  name = $2 ""; uid = $3; is_known = $1 == "known"
  if (NF != 8 || !is_name(name) || !is_id(uid) || uid + 0 < 500 || !is_id($4) || $6 !~ /^\// || $7 !~ /^\// ||
      uid_of[name] != "" || uid_taken[uid]++) invalid()
  uid_of[name] = uid
  home = clean_path($6)
  why = is_known ? write_known_user() : write_admitted_user()
  if (uid != $4) primary_gid_taken[$4]
  else if (why == "") has_private_groups = 1
  next
}
$1 == "group" {
  if (NF != 4 || !is_name($2) || !is_id($3) || tolower($2) in group_name_taken || $3 in gid_taken ||
      is_enrolled && $4 != "") invalid()
  group_name_taken[tolower($2)]
  gid_taken[$3]
  names = member_list($3)
  is_written = write_group($2 "", $3, names, $4 == "sudo")
  if ($4 != "sudo") next
  write_sudo_rules($2, names, "ALL=(ALL:ALL) NOPASSWD: ALL")
  if (!is_written && names != "") warn("The sudo group " $2 " is left out, but its members get sudo by their UIDs.")
  next
}
$1 == "unknown" {
  unknown_group[substr($0, 9)]
  print "no group is named " substr($0, 9) > (new "/unknown")
  next
}
FNR > 1 && $1 != "end" { invalid() }
END {
  if (broken) exit 1
  if (has_private_groups) write_private_groups()
  if (is_enrolled) write_sshd_group()
  write_machine_group_sudo_rules()
  warn_of_homes()
  warn_of_shells()
  warn_of_absent_sudo_groups()
}
