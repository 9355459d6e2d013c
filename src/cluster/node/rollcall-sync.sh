#!/bin/sh
# rollcall-sync: keeps this machine's accounts, groups and SSH keys in step with a Rollcall directory.
#
# A sync builds a whole new generation of files under $HERE, and then repoints one link, $CURRENT.
# Directory text is only ever data to awk. Nothing runs before the last line, so a cut-off copy is harmless.
set -eu
umask 022
export LC_ALL=C PATH="${PATH:+$PATH:}/usr/sbin:/usr/bin:/sbin:/bin"

NAME=rollcall-sync
SELF=/usr/local/sbin/$NAME
HERE=/etc/$NAME
CURRENT=$HERE/current
SETTINGS=$HERE/settings
STATE=/var/lib/$NAME
USERDB=/etc/userdb
SUDOERS=/etc/sudoers.d/$NAME
SSHD_CONFIG=/etc/ssh/sshd_config
SSHD_DROP_IN=$SSHD_CONFIG.d/$NAME.conf
UNITS=/etc/systemd/system/$NAME
CRONTAB=/etc/cron.d/$NAME
CACHES='passwd.cache passwd.cache.ixname passwd.cache.ixuid group.cache group.cache.ixname group.cache.ixgid
  shadow.cache shadow.cache.ixname'
KEY_LINES="AuthorizedKeysCommand $SELF keys %u
AuthorizedKeysCommandUser nobody"
HOME_LINE="session optional pam_mkhomedir.so umask=0077 # $NAME"
# Tells our records in $USERDB from the machine's own.
MARK="\"service\":\"$NAME\""

usage() {
  cat <<END
Usage: $NAME install | run | keys USER | status | uninstall

install reads these variables. Without ROLLCALL_URL, it keeps those of the last install that are not set.
  ROLLCALL_URL          the organization's SCIM endpoint
  ROLLCALL_TOKEN        a SCIM token; asked for at a terminal if it is not set
  ROLLCALL_GROUPS       the groups that may log in, between commas, or * for everyone
  ROLLCALL_SUDO_GROUPS  optional: the groups whose members may run anything as root
  ROLLCALL_NSS          optional: cache (libnss-cache) or userdb (libnss-systemd)
END
}

say() { printf '%s: %s\n' "$NAME" "$*" >&2; }
has() { command -v "$1" >/dev/null; }
matches() { printf '%s\n' "$1" | grep -Eqx -- "$2"; }
now() { date -u '+%Y-%m-%d %H:%M:%S UTC'; }

fail() {
  cause=$*
  say "$cause"
  exit 1
}

# try WHAT COMMAND...: keeps the output in $output, or fails with it. The command does not inherit the lock,
# so one that outlives a killed run holds nobody up.
try() {
  what=$1
  shift
  output=$(exec 2>&1 9>&- && "$@") || fail "cannot $what: $output"
}

# note FILE TEXT: through cat, which unlike the shell says why a write fails.
note() { try "write $1" print_to "$@"; }
print_to() { printf '%s\n' "$2" | cat >"$1"; }

# put FILE MODE: replaces the file with standard input, whole or not at all.
put() {
  if (umask 077 && cat >"$1.new") && chmod "$2" "$1.new" && sync "$1.new" && mv -f "$1.new" "$1"; then return; fi
  rm -f "$1.new"
  fail "cannot write $1"
}

# edit FILE COMMAND...: replaces one of the machine's files with what the command makes of it.
edit() {
  edited=$(readlink -f "$1")
  shift
  text=$("$@" <"$edited")
  [ "$text" = "$(cat "$edited")" ] || printf '%s\n' "$text" | put "$edited" "$(stat -c %a "$edited")"
}

link() {
  [ "$(readlink "$2")" != "$1" ] || return 0
  try "write $2" ln -sfn "$1" "$2.new"
  try "write $2" mv -fT "$2.new" "$2"
}

# side_by_side COMMAND COMMAND: fails, once both have ended, if either did.
side_by_side() {
  "$1" &
  if "$2"; then wait $!; else wait && return 1; fi
}

need_root() { [ "$(id -u)" = 0 ] || fail 'run this as root'; }
need_install() { [ -f "$SETTINGS" ] || fail "not installed; see $NAME --help"; }

# lock SECONDS: the kernel lets go of it however the run ends. Only root may open it, and so hold it.
lock() {
  mkdir -p "$STATE"
  (umask 077 && : >>"$STATE/lock")
  exec 9>>"$STATE/lock"
  flock -w "$1" 9 || fail 'another run is under way'
}

# ---- Settings

saved() { sed -n "s/^ROLLCALL_$1=//p" "$SETTINGS"; }

load_settings() {
  url=$(saved URL) token=$(saved TOKEN) groups=$(saved GROUPS) sudo_groups=$(saved SUDO_GROUPS) nss=$(saved NSS)
}

print_settings() {
  printf 'ROLLCALL_%s=%s\n' URL "$url" TOKEN "$token" GROUPS "$groups" SUDO_GROUPS "$sudo_groups" NSS "$nss"
}

ask_for_token() {
  trap 'stty echo' EXIT
  stty -echo
  printf 'SCIM token: ' >&2
  read -r token || :
  stty echo
  trap - EXIT
  echo >&2
}

check_settings() {
  [ "$(print_settings | wc -l)" = 5 ] || fail 'a setting holds a line break'
  url=${url%/}
  matches "$url" 'https?://[][A-Za-z0-9._:-]+(/[A-Za-z0-9._~-]+)*/api/organizations/[a-z0-9_-]+/scim/v2' ||
    fail 'ROLLCALL_URL must be the SCIM endpoint, such as https://id.example.org/api/organizations/acme/scim/v2'
  matches "$url" 'https:.*|http://(localhost|127(\.(25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])){3}|\[::1\])(:[0-9]+)?/.*' ||
    fail 'ROLLCALL_URL must be https, except on loopback: over plain http, anyone on the way could add accounts'
  matches "$token" '[A-Za-z0-9_-]+' || fail 'ROLLCALL_TOKEN must be a SCIM token'
  [ -n "$groups" ] || fail 'ROLLCALL_GROUPS must name the groups that may log in, or be * for everyone'
  matches "$nss" 'cache|userdb' || fail 'ROLLCALL_NSS must be cache or userdb'
}

# ---- Fetching

# get URL FILE [OPTION...]: prints the status. curl reads the token from a pipe, and follows no redirect.
get() {
  address=$1 file=$2
  shift 2
  case $address in http:*) set -- --noproxy '*' "$@" ;; esac
  printf 'header = "Authorization: Bearer %s"\n' "$token" |
    curl -q --config - --silent --show-error --globoff --compressed --get --user-agent "$NAME" \
      --connect-timeout 15 --speed-limit 1 --speed-time 120 --max-time 900 \
      --output "$file" --write-out '%{http_code}' "$@" "$address"
}

# fetch [CHECKSUM]: leaves a checked $work/snapshot, or none if the server's still has this checksum.
fetch() {
  known=${1-}
  set -- ${known:+--header "If-None-Match: W/\"$known\""}
  [ "$groups" = '*' ] || set -- "$@" --data-urlencode "groups=$groups"
  [ -z "$sudo_groups" ] || set -- "$@" --data-urlencode "sudoGroups=$sudo_groups"
  try 'download the snapshot' get "${url%/scim/v2}/posix-snapshot" "$work/snapshot" "$@"
  case $output:$known in
    200:*) ;;
    304:?*) rm -f "$work/snapshot" && return ;;
    *) fail "the server answered $output$(reason)" ;;
  esac
  case $(head -c 64 "$work/snapshot" | head -n 1 | tr -d '\000') in
    rollcall-snapshot:1) ;;
    rollcall-snapshot:*) fail "the snapshot has a newer format; install the server's $NAME" ;;
    *) fail 'the answer is not a snapshot; is a proxy answering for the server?' ;;
  esac
  # The last line is "end:" and 64 digits.
  checksum=$(head -c -69 "$work/snapshot" | sha256sum | cut -c -64)
  [ "$(tail -c 69 "$work/snapshot")" = "end:$checksum" ] || fail 'the snapshot is cut off or damaged: wrong checksum'
}

reason() {
  [ ! -f "$work/snapshot" ] || head -c 500 "$work/snapshot" | tr -cd ' -~' |
    sed -En 's/.*"message":"(([^"\]|\\.)*)".*/: \1/; s/\\"/"/g; /^: /p'
}

# ---- Building a generation

# The machine's own accounts, and whom it gives privileges, each line after the name of its file.
write_local_facts() {
  set -- /etc/passwd /etc/group
  for file in /etc/login.defs /etc/sudoers /etc/sudoers.d/*; do
    # Not what a killed run left of ours, or other files that sudo passes over.
    case $file in "$SUDOERS" | /etc/sudoers.d/*.* | *~) continue ;; esac
    [ ! -f "$file" ] || set -- "$@" "$file"
  done
  awk '{ split(FILENAME, part, "[/.]"); print part[3] ":" $0 }' "$@" >"$work/local"
}

# listing FILE...: changes when any of them does.
listing() { find -L "$@" -printf '%p %s %m %T@\n' 2>/dev/null || :; }

# What a generation is made from, beside the snapshot; and what was made. A 304 is enough only while both stand.
inputs() {
  { print_settings && cat "$work/local" && listing "$SELF" /run/userdb /usr/lib/userdb; } | sha256sum
}
outputs() { listing "$CURRENT" /etc/passwd.cache* /etc/group.cache* /etc/shadow.cache* "$USERDB" "$SUDOERS" | sha256sum; }

# Checks every line of the snapshot, leaves out what clashes with the machine, and writes the rest to $new.
write_accounts() {
  find -L "$USERDB" /run/userdb /usr/lib/userdb \( -name '*.user' -o -name '*.group' \) -size +0 \
    -exec grep -LF "$MARK" {} + 2>/dev/null | sed 's|.*/|userdb:|' >"$work/records"
  (cd "$new" && touch passwd.cache group.cache shadow.cache keys sudoers left-out unknown) &&
    awk -F: -v new="$new/" -v holders="$CURRENT/holders" -v snapshot="$work/snapshot" '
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
    }' "$work/local" "$work/records" "$work/snapshot"
}

# Lists the id that last had each name, so that someone who is away for a while is no newcomer on their return.
write_holders() {
  (cd "$new" && awk -F: -v old="$CURRENT/holders" '
    function keep(file, name, id) { if (!seen[file, tolower(name)]++) print file ":" name ":" id }
    { keep(FILENAME, $1, $3) }
    END { while ((getline < old) > 0) keep($1, $2, $3) }' passwd.cache group.cache >holders)
}

# write_index FILE FIELD SUFFIX: for libnss-cache, sorted lines of one width: key, NUL, offset in bytes, NULs.
write_index() {
  awk -F: -v field="$2" '
    BEGIN { format = field == 1 ? "%-44s\n" : "%-23s\n" }
    {
      printf format, $field " " (offset + 0)
      # libnss-cache looks an id up as a signed number cut to ten characters, and then checks the line it finds.
      if (field == 3 && $3 + 0 > 2147483647)
        printf format, substr(sprintf("%.0f", $3 - 4294967296), 1, 10) " " (offset + 0)
      offset += length($0) + 1
    }' "$new/$1" >"$work/index" && sort -T "$work" -o "$work/index" "$work/index" &&
    tr ' ' '\000' <"$work/index" >"$new/$1.$3"
}

stage_cache() {
  write_index passwd.cache 1 ixname && write_index passwd.cache 3 ixuid && write_index shadow.cache 1 ixname &&
    write_index group.cache 1 ixname && write_index group.cache 3 ixgid
}

# Writes the records that differ from those in $USERDB to $new/staged, and lists those to remove in $work/gone.
stage_userdb() {
  mkdir -p "$USERDB" "$new/staged" &&
    awk -F: -v mark="$MARK" '
    function quoted(text) { gsub(/["\\]/, "\\\\&", text); return "\"" text "\"" }
    function record(kind, fields) {
      print $1 "." kind ":{" fields "," mark "}"
      print $3 "." kind ":{" fields "," mark "}"
    }
    NF == 7 {
      record("user", "\"userName\":\"" $1 "\",\"uid\":" $3 ",\"gid\":" $4 ",\"realName\":" quoted($5) \
        ",\"homeDirectory\":" quoted($6) ",\"shell\":" quoted($7) ",\"disposition\":\"regular\"")
      # No password, but not locked either: sshd without PAM refuses a locked account.
      print $1 ".user-privileged:{\"privileged\":{\"hashedPassword\":[\"*\"]," mark "}}"
    }
    NF == 4 {
      record("group", "\"groupName\":\"" $1 "\",\"gid\":" $3 ",\"disposition\":\"regular\"")
      for (i = split($4, list, ","); i > 0; i--) print list[i] ":" $1 ".membership:{" mark "}"
    }' "$new/passwd.cache" "$new/group.cache" >"$work/wanted" &&
    (cd "$USERDB" && grep -rF "$MARK" >"$work/present" || [ $? = 1 ]) &&
    awk -v staged="$new/staged/" -v present="$work/present" '
    { cut = index($0, ":{"); file = substr($0, 1, cut - 1); record = substr($0, cut + 1) }
    FILENAME == present { old[file] = record; next }
    old[file] != record { print record > (staged file); if (close(staged file)) exit 1 }
    { delete old[file] }
    END { for (file in old) print file }' "$work/present" "$work/wanted" >"$work/gone" &&
    { [ -z "$(ls -A "$new/staged")" ] || sync -f "$new"; }
}

build() {
  try 'write the accounts' mktemp -d "$HERE/generation.XXXXXX"
  new=$output
  try 'use the snapshot' write_accounts
  try 'write the accounts' side_by_side write_holders "stage_$nss"
  [ ! -s "$new/sudoers" ] || try 'validate the sudoers file' visudo -cf "$new/sudoers"
  note "$new/checksum" "$checksum"
  chgrp --reference=/etc/shadow "$new"/shadow.cache* 2>/dev/null || :
  chmod o= "$new"/shadow.cache* "$new/sudoers"
  chmod 755 "$new"
  try 'write the accounts' sync "$new"/* "$new"
}

# ---- Swapping it in

swap_cache() {
  for cache in $CACHES; do link "$CURRENT/$cache" "/etc/$cache"; done
  if [ -e "$CURRENT" ]; then
    # libnss-cache opens an index and then its file. Without one it reads the file through, which is always right.
    # So the old indexes go first, and the lookups that have one open are given time to end.
    rm -f "$CURRENT"/*.ix*
    sleep 0.2 9>&-
  fi
  link "${new##*/}" "$CURRENT"
}

# systemd reads a file for each record, so here each is replaced whole, after the keys.
swap_userdb() {
  link "${new##*/}" "$CURRENT"
  try "update $USERDB" find "$new/staged" -type f -exec mv -ft "$USERDB" {} +
  (cd "$USERDB" && xargs -rd '\n' rm -f -- <"$work/gone")
}

swap() {
  "swap_$nss"
  if [ -s "$new/sudoers" ]; then put "$SUDOERS" 440 <"$new/sudoers"; else rm -f "$SUDOERS"; fi
  if has nscd; then nscd -i passwd -i group 2>/dev/null || :; fi
  remarks >&2
}

note_made() { note "$STATE/made" "$inputs$(outputs)"; }

remarks() {
  cat "$CURRENT/unknown"
  sed 's/^/left out /' "$CURRENT/left-out"
}

# Removes what is not in use: the last generation, or whatever a failed or killed run left.
tidy() {
  in_use=$HERE/$(readlink "$CURRENT" || :)
  for folder in "$HERE"/generation.* "$STATE"/work.*; do
    [ "$folder" = "$in_use" ] || rm -rf "$folder" || :
  done
}

begin_sync() {
  tidy
  try 'make a working folder' mktemp -d "$STATE/work.XXXXXX"
  work=$output
  try 'list the local accounts' write_local_facts
}

end_sync() {
  note "$STATE/synced" "$(now)"
  rm -f "$STATE/error"
}

end_run() {
  code=$?
  tidy
  [ $code = 0 ] || printf '%s: %s\n' "$(now)" "$cause" >"$STATE/error"
}

run() {
  need_root
  need_install
  lock 3
  cause="a command failed; \"$NAME run\" shows which"
  trap end_run EXIT
  load_settings
  check_settings
  begin_sync
  inputs=$(inputs)
  if [ "$(cat "$STATE/made" 2>/dev/null)" = "$inputs$(outputs)" ]; then fetch "$(cat "$CURRENT/checksum")"; else fetch; fi
  if [ -f "$work/snapshot" ]; then
    build
    swap
    note_made
  fi
  end_sync
}

# ---- Installing

has_library() { ldconfig -p | grep -qF "$1"; }
has_systemd() { [ -d /run/systemd/system ] && has systemctl; }

check_pieces() {
  missing=
  for piece in curl:curl awk:gawk flock:util-linux find:findutils sha256sum:coreutils sshd:openssh-server \
    ${sudo_groups:+visudo:sudo}; do
    has "${piece%:*}" || missing="$missing ${piece#*:}"
  done
  case $nss in
    cache) has_library libnss_cache.so.2 || missing="$missing libnss-cache" ;;
    userdb) has_library libnss_systemd.so.2 || missing="$missing libnss-systemd (systemd-libs on RHEL)" ;;
  esac
  listing /usr/lib*/security/pam_mkhomedir.so /lib*/security/pam_mkhomedir.so /lib/*/security/pam_mkhomedir.so |
    grep -q . || missing="$missing libpam-modules (pam on RHEL)"
  [ -z "$missing" ] || fail "first install these packages:$missing"
  [ -z "$sudo_groups" ] || grep -Eq '^[#@]includedir +/etc/sudoers\.d/?$' /etc/sudoers ||
    fail 'ROLLCALL_SUDO_GROUPS needs the line "@includedir /etc/sudoers.d" in /etc/sudoers'
}

# sshd runs no key command that anyone but root could replace, and says so only in its log.
check_folders() {
  folder=$(readlink -m "${SELF%/*}")
  while [ -n "$folder" ]; do
    [ -z "$(find "$folder" -maxdepth 0 \( ! -uid 0 -o -perm /022 \) 2>/dev/null)" ] ||
      fail "sshd would refuse $SELF, since not only root can write to $folder; first run: chown root $folder; chmod go-w $folder"
    folder=${folder%/*}
  done
}

# sshd_setting NAME: its value in effect. Fails if sshd's configuration is not valid.
sshd_setting() {
  # Debian's sshd will not even read its configuration without this folder, which its service makes.
  mkdir -p /run/sshd
  try "validate sshd's configuration" sshd -T
  output=$(printf '%s\n' "$output" | sed -n "s/^$1 //p")
}

check_rivals() {
  sshd_setting authorizedkeyscommand
  # Match blocks and the service's own options do not show in that.
  rivals=$({
    [ "$output" = none ] || printf 'AuthorizedKeysCommand %s\n' "$output"
    grep -Eis '^[^#]*AuthorizedKeysCommand[ 	=]' "$SSHD_CONFIG" "$SSHD_CONFIG".d/*.conf \
      /etc/systemd/system/ssh*.service.d/*.conf /usr/lib/systemd/system/ssh*.service.d/*.conf
  } | grep -Ev "$SELF keys|Command[ 	=]+none\$" | tail -n 1)
  [ -z "$rivals" ] || fail "sshd can have one key command only, and has another; remove it first: $rivals"
  [ "$nss" = userdb ] || for cache in $CACHES; do
    [ ! -s "/etc/$cache" ] || [ "$(readlink "/etc/$cache")" = "$CURRENT/$cache" ] ||
      fail "/etc/$cache is another program's, perhaps nsscache's; stop that and remove its files first"
  done
}

reload_sshd() {
  if has_systemd; then
    systemctl try-reload-or-restart ssh.service 2>/dev/null || systemctl try-reload-or-restart sshd.service ||
      say 'reload sshd yourself'
  else
    sshd_setting pidfile
    pid=$(cat "$output" 2>/dev/null || :)
    if grep -qsx sshd "/proc/$pid/comm"; then kill -HUP "$pid"; else say 'found no running sshd to reload'; fi
  fi
}

set_up_sshd() {
  if grep -Eiq "^Include +($SSHD_CONFIG|sshd_config)\.d/\*\.conf" "$SSHD_CONFIG"; then
    mkdir -p "${SSHD_DROP_IN%/*}"
    printf '%s\n' "$KEY_LINES" | put "$SSHD_DROP_IN" 644
  elif ! grep -qF "$SELF keys" "$SSHD_CONFIG"; then
    # At the top, since a Match block runs to the end of the file.
    edit "$SSHD_CONFIG" awk -v lines="$(printf %s "$KEY_LINES" | tr '\n' '|')" \
      'BEGIN { sub(/\|/, "\n", lines); print lines } 1'
  fi
  sshd_setting authorizedkeyscommand
  [ "$output" = "$SELF keys %u" ] || fail "sshd's configuration overrides our key command with: $output"
  sshd_setting usepam
  if [ "$output" != yes ] || [ ! -f /etc/pam.d/sshd ]; then
    say 'sshd does not use PAM, so it will not create home directories'
  elif ! grep -qs '^[^#]*mkhomedir' /etc/pam.d/sshd /etc/pam.d/common-session /etc/pam.d/password-auth; then
    edit /etc/pam.d/sshd awk -v line="$HOME_LINE" '1; END { print line }'
  fi
  reload_sshd
}

# Adds the module last, so that the machine's own sources answer first, and notes where for uninstall.
set_up_nss() {
  if [ "$nss" = cache ]; then module=cache; else module=systemd; fi
  for map in passwd group shadow; do
    grep -Eq "^$map:([^#]*[ 	])?$module([ 	#]|\$)" /etc/nsswitch.conf && continue
    echo "$map $module" >>"$HERE/nss-added.$nss"
    grep -q "^$map:" /etc/nsswitch.conf || edit /etc/nsswitch.conf sed "\$a$map: files"
    edit /etc/nsswitch.conf sed -E "s/^$map:[^#]*[^# 	]/& $module/"
  done
}

# remove_back_end cache|userdb
remove_back_end() {
  if [ -f "$HERE/nss-added.$1" ]; then
    while read -r map module; do
      edit /etc/nsswitch.conf sed -E "s/^($map:[^#]*) $module([ 	#]|\$)/\1\2/"
    done <"$HERE/nss-added.$1"
    rm "$HERE/nss-added.$1"
  fi
  if [ "$1" = cache ]; then
    find /etc/ -maxdepth 1 -lname "$CURRENT/*" -delete
  elif [ -d "$USERDB" ]; then
    grep -rlZF "$MARK" "$USERDB" | xargs -r0 rm -f
    rmdir "$USERDB" 2>/dev/null || :
  fi
}

schedule() {
  if has_systemd; then
    rm -f "$CRONTAB"
    printf '%s\n' '[Unit]' 'Description=Sync accounts from Rollcall' 'Wants=network-online.target' \
      'After=network-online.target' '' '[Service]' 'Type=oneshot' "ExecStart=$SELF run" | put "$UNITS.service" 644
    printf '%s\n' '[Unit]' 'Description=Sync accounts from Rollcall about once a minute' '' '[Timer]' 'OnActiveSec=1' \
      'OnUnitInactiveSec=45' 'RandomizedDelaySec=30' 'AccuracySec=1' '' '[Install]' 'WantedBy=timers.target' |
      put "$UNITS.timer" 644
    try 'start the timer' systemctl daemon-reload
    try 'start the timer' systemctl enable --now "$NAME.timer"
    say "$NAME.timer syncs about once a minute"
  elif [ -d "${CRONTAB%/*}" ] && { has cron || has crond; }; then
    # Each machine draws its own second of the minute.
    echo "* * * * * root sleep $(($(od -An -N2 -tu2 /dev/urandom) % 50)); $SELF run >/dev/null 2>&1" | put "$CRONTAB" 644
    say "$CRONTAB syncs once a minute, as long as cron is running"
  else
    say "found neither systemd nor cron: schedule \"$SELF run\" as root about once a minute, with a random delay"
  fi
}

# Leaves this script in $work/script. Piped into a shell it has no file, and asks the server for one.
copy_self() {
  if [ "${-#*[sc]}" = "$-" ] && grep -qs "^NAME=$NAME\$" "$0"; then
    cp "$0" "$work/script"
  else
    try "download $NAME" get "${url%/api/organizations/*}/node/$NAME" "$work/script"
    [ "$(tail -n 1 "$work/script")" = 'main "$@"' ] || fail "cannot download $NAME: the server answered $output"
  fi
}

install() {
  need_root
  url='' token='' groups='' sudo_groups='' nss=''
  if [ -f "$SETTINGS" ]; then
    if [ -n "${ROLLCALL_URL-}" ]; then nss=$(saved NSS); else load_settings; fi
  fi
  url=${ROLLCALL_URL:-$url} token=${ROLLCALL_TOKEN:-$token} groups=${ROLLCALL_GROUPS-$groups}
  sudo_groups=${ROLLCALL_SUDO_GROUPS-$sudo_groups} nss=${ROLLCALL_NSS:-$nss}
  unset ROLLCALL_TOKEN
  [ -n "$nss" ] || if has_library libnss_cache.so.2; then nss=cache; else nss=userdb; fi
  check_pieces
  check_folders
  [ -n "$token" ] || [ -z "$url" ] || [ ! -t 0 ] || ask_for_token
  check_settings
  check_rivals

  lock 60
  # A first install that fails leaves nothing behind. A later one changes nothing until it has a snapshot.
  if [ -f "$SETTINGS" ]; then trap tidy EXIT; else trap remove_all EXIT; fi
  begin_sync
  copy_self
  fetch
  mkdir -p "$HERE" "${SELF%/*}"
  chmod 755 "$HERE"
  build
  # An empty group is fine, but a mistyped one must not look like success, or empty a working machine.
  [ -s "$new/passwd.cache" ] || [ ! -s "$new/unknown" ] || fail "nobody could log in: $(cat "$new/unknown")"

  put "$SELF" 755 <"$work/script"
  print_settings | put "$SETTINGS" 600
  inputs=$(inputs)
  set_up_nss
  swap
  if [ "$nss" = cache ]; then remove_back_end userdb; else remove_back_end cache; fi
  note_made
  end_sync
  first=$(sed 's/:.*//; q' "$CURRENT/passwd.cache")
  [ -z "$first" ] || getent passwd "$first" >/dev/null ||
    fail "the system does not find $first, although the files are written; check /etc/nsswitch.conf"
  set_up_sshd
  schedule
  trap tidy EXIT
  say "installed; users who can log in: $(wc -l <"$CURRENT/passwd.cache")"
}

remove_all() {
  if [ -f "$UNITS.timer" ]; then
    systemctl disable --now "$NAME.timer" 2>/dev/null || :
    rm -f "$UNITS.timer" "$UNITS.service"
    systemctl daemon-reload 2>/dev/null || :
  fi
  rm -f "$CRONTAB" "$SUDOERS" "$SUDOERS.new"
  [ ! -f /etc/pam.d/sshd ] || edit /etc/pam.d/sshd sed "/ # $NAME\$/d"
  had_key_command=$(grep -ls "$SELF keys" "$SSHD_DROP_IN" "$SSHD_CONFIG" || :)
  rm -f "$SSHD_DROP_IN"
  [ ! -f "$SSHD_CONFIG" ] || edit "$SSHD_CONFIG" sed "\\|^AuthorizedKeysCommand $SELF keys|,+1d"
  remove_back_end cache
  remove_back_end userdb
  [ ! -f "$SETTINGS" ] || rm -f "$SELF"
  rm -rf "$HERE" "$STATE"
  [ -z "$had_key_command" ] || (sshd_setting pidfile && reload_sshd) || say 'reload sshd once that is mended'
}

uninstall() {
  need_root
  lock 60
  remove_all
  say 'uninstalled; home directories are kept'
}

# ---- Reading

keys() {
  case $1 in '' | -* | *[!A-Za-z0-9._-]*) return 0 ;; esac
  [ -f "$CURRENT/keys" ] || return 0
  # sshd lets these keys into whichever account has the name, which since the last sync may be another.
  awk -F: -v login="$1:" -v uid="$(id -u -- "$1" 2>/dev/null || :)" '
    index($0, login) != 1 { if (found) exit; next }
    FILENAME == "/etc/passwd" || uid != "" && uid != $2 { exit }
    { found = 1; print substr($0, length(login $2) + 2) }' /etc/passwd "$CURRENT/keys"
}

status() {
  need_install
  [ ! -r "$SETTINGS" ] || printf '%s\n' "Server:     $(saved URL)" "Groups:     $(saved GROUPS)" \
    "Sudo:       $(saved SUDO_GROUPS | sed 's/^$/nobody/')" "NSS:        $(saved NSS)"
  printf '%s\n' "Last sync:  $(cat "$STATE/synced" 2>/dev/null || echo never)" \
    "Users:      $(grep -cs '' "$CURRENT/passwd.cache" || :)" \
    "Last error: $(cat "$STATE/error" 2>/dev/null || echo none)"
  remarks 2>/dev/null || :
}

main() {
  trap 'exit 1' HUP INT TERM
  case $#:${1-} in
    1:install | 1:run | 1:status | 1:uninstall | 2:keys) command=$1 && shift && "$command" "$@" ;;
    1:help | 1:--help | 1:-h) usage ;;
    *) usage >&2 && exit 2 ;;
  esac
}

main "$@"
