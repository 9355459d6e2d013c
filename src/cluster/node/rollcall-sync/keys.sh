# The keys command, which sshd runs at each login.

keys() {
  case $1 in '' | -* | *[!A-Za-z0-9._-]*) return 0 ;; esac
  [ -f "$CURRENT/keys" ] || return 0
  # sshd lets these keys into whichever account has the name, which since the last sync may be another.
  awk -F: -v login="$1:" -v uid="$(id -u -- "$1" 2>/dev/null || :)" "$(cat ./keys.awk)" /etc/passwd "$CURRENT/keys"
}
