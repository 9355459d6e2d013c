# Paths and helpers that every other part uses.

NAME=rollcall-sync
VERSION=@VERSION@
SELF=/usr/local/sbin/$NAME
HERE=/etc/$NAME
CURRENT=$HERE/current
SETTINGS=$HERE/settings
HOOKS=$HERE/hooks.d
STATE=/var/lib/$NAME
USERDB=/etc/userdb
LINGER=/var/lib/systemd/linger
SUDOERS=/etc/sudoers.d/$NAME
SSHD_CONFIG=/etc/ssh/sshd_config
UNITS=/etc/systemd/system/$NAME
CRONTAB=/etc/cron.d/$NAME
CACHES='passwd.cache passwd.cache.ixname passwd.cache.ixuid group.cache group.cache.ixname group.cache.ixgid
  shadow.cache shadow.cache.ixname'
# Tells our records in $USERDB from the machine's own.
MARK="\"service\":\"$NAME\""

say() { printf '%s: %s\n' "$NAME" "$*" >&2; }
has() { command -v "$1" >/dev/null; }
matches() { printf '%s\n' "$1" | grep -Eqx -- "$2"; }
now() { date -u '+%Y-%m-%d %H:%M:%S UTC'; }
random_below() { echo $(($(od -An -N2 -tu2 /dev/urandom) % $1)); }
# is_newer_than MINUTES FILE: a time in the future does not count, since the clock may have been set back.
is_newer_than() { [ -n "$(find "$2" -mmin "-$1" ! -newermt '+1 minute' 2>/dev/null)" ]; }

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

# side_by_side COMMAND...: fails, once all have ended, if any did.
side_by_side() {
  pids='' has_failed=0
  for job; do
    "$job" &
    pids="$pids $!"
  done
  for pid in $pids; do wait "$pid" || has_failed=1; done
  return $has_failed
}

need_root() { [ "$(id -u)" = 0 ] || fail 'run this as root'; }
need_install() { [ -f "$SETTINGS" ] || fail "not installed; see $NAME --help"; }

# find_unsafe_paths PATH: prints it, and each folder above it, if somebody other than root can write there.
find_unsafe_paths() {
  path=$1
  set --
  while [ -n "$path" ]; do
    set -- "$@" "$path"
    path=${path%/*}
  done
  find -H "$@" -maxdepth 0 \( ! -uid 0 -o -perm /022 \) 2>/dev/null || :
}

# open_lock DESCRIPTOR FILE: only root may open the file, and so hold a lock on it.
open_lock() {
  umask 077
  eval "exec $1>>\"\$2\""
  umask 022
}

# lock SECONDS: the kernel lets go of it however the run ends.
lock() {
  mkdir -p "$STATE"
  open_lock 9 "$STATE/lock"
  flock -w "$1" 9 || fail 'another run is under way'
}
