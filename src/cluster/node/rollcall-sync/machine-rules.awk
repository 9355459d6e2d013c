# The lines that only an enrolled machine's snapshot has, and which come before the users: options, lock-outs, revoked
# keys and sudo rules. docs/machine-protocol.md describes them.

# sshd's configuration matches directory users by these two names. Every admitted user is in one group, which has the
# second name while home keys are on. So a change of that option needs no reload of sshd.
function is_sshd_group(name) { return name == "rollcall-users" || name == "rollcall-home-keys" }

# The GID is the first free one of a range that systemd and Debian leave unused, and that containers still map.
function write_sshd_group(  gid) {
  for (gid = 65520; !is_id(gid) || gid in local_gid || gid in gid_right || gid in gid_taken || gid in uid_taken ||
    gid in primary_gid_taken; gid++) continue
  print ("home-keys" in option ? "rollcall-home-keys" : "rollcall-users") ":x:" gid ":" member_list("admitted") > group_file
}

FNR == 1 { is_enrolled = $2 == 2 }
is_enrolled && $1 == "option" {
  if (NF != 2 || $2 != "home-keys" && $2 != "end-sessions") invalid()
  option[$2]
  print $2 > (new "/options")
  next
}
is_enrolled && $1 == "lock" {
  if (NF != 3 || $2 !~ /^[0-9a-f-]+$/ || length($2) != 36 || !is_id($3) || $3 + 0 < 500) invalid()
  print $3 ":" $2 > (new "/lock-lines")
  next
}
is_enrolled && $1 == "revoked" {
  if (NF != 2 || $2 !~ /^[a-z0-9@.-]+ [A-Za-z0-9+\/=]+$/) invalid()
  print $2 " line-" FNR > (new "/revoked-lines")
  next
}
is_enrolled && $1 == "sudo" {
  if (applies_sudo) add_sudo_rule($2, $3, substr($0, length($1 $2 $3) + 4))
  next
}
