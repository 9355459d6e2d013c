# The keys command, which sshd runs at each login.

keys() {
  case $1 in '' | -* | *[!A-Za-z0-9._-]*) return 0 ;; esac
  [ -f "$CURRENT/keys" ] || return 0
  # Since the last sync, another account may have taken the name or the UID. The keys must not open that account.
  uid=$(id -u -- "$1" 2>/dev/null || :)
  owner=$([ -z "$uid" ] || getent passwd "$uid" || :)
  [ -z "$owner" ] || [ "${owner%%:*}" = "$1" ] || return 0
  awk -F: -v login="$1:" -v uid="$uid" "$(cat ./keys.awk)" /etc/passwd "$CURRENT/keys"
}
