# Lists what must be looked up on the machine before a snapshot can be used, as shell:PATH, path:PATH, passwd:KEY and
# group:KEY. Questions in the file `regular` are asked again at every run. Those in `once` are for this build only.
#
# Another NSS source may be a slow server. Unless `ask_all` is set, it is asked only about new users and groups, about
# those who get sudo, and about the groups to which the machine gives rights.
function ask(file, question) { if (!asked[file, question]++) print question > file }

function ask_about(map, name, id) {
  if (!is_name(name) || !is_id(id)) return
  print map ":" name > once
  print map ":" id > once
}

function ask_about_rights(  name, gid) {
  for (name in group_right) if (is_name(name)) ask(regular, "group:" name)
  for (gid in gid_right) if (is_id(gid)) ask(regular, "group:" gid)
}

FNR == 1 {
  ask(regular, "shell:/bin/bash")
  for (home in written_home) if (home ~ /^\//) ask(once, "path:" home)
  if (has_other_sources) ask_about_rights()
}
$1 == "sudo" && applies_sudo { has_sudo_rule[$2] }
$1 == "user" || $1 == "known" {
  if ($1 == "user" && !($7 in seen_shell)) { seen_shell[$7]; ask(regular, "shell:" $7) }
  folder = folder_of(clean_path($6))
  if (folder != last_folder && folder ~ /^\//) ask(once, "path:" (last_folder = folder))
  if (!has_other_sources) next
  if (ask_all || previous_field($3, 1) != $2 "") ask_about("passwd", $2, $3)
  if ($1 == "user") groups_of[$3] = $8
}
# This is no question, but accounts.awk needs it before it reads the users, and the groups come after them.
$1 == "group" && (tolower($2) in group_right || $3 in gid_right) { print "privileged-gid:" $3 > once }
$1 == "group" && has_other_sources {
  if (ask_all || previous_group_name($3) != $2 "") ask_about("group", $2, $3)
  if ($4 == "sudo" || $3 in has_sudo_rule) for (uid in groups_of)
    if (index("," groups_of[uid] ",", "," $3 ",") && is_id(uid)) ask(regular, "passwd:" uid)
}
