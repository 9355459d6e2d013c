# The keys command, which sshd runs at each login, and the files that it reads.
#
#   keys             NAME:UID:KEY for each key, sorted by name
#   keys.index       NAME:OFFSET for some of those lines, so that a login need not read them all
#   withdrawn-keys   NAME:KEY for each key that the server has withdrawn since this generation was built

keys() {
  case $1 in '' | -* | *[!A-Za-z0-9._-]*) return 0 ;; esac
  # The files must all be of one generation, even if a sync replaces it meanwhile.
  cd -P "$CURRENT" 2>/dev/null && [ -f keys ] || return 0
  # A generation that an older script built is not sorted, and has only the first of the three files.
  offset=''
  [ ! -f keys.index ] || find_offset "$1"
  found=$(tail -c "+$((${offset:-0} + 1))" keys 2>/dev/null |
    awk -F: -v login="$1" -v is_sorted="${offset:+1}" "$(cat ./keys.awk)" /etc/passwd -)
  if [ -n "$found" ] && is_same_account "$1" "${found%%:*}"; then printf '%s\n' "${found#*:}"; fi
}

# is_same_account NAME UID: since the last sync, another account may have taken one of them. The keys must not open it.
is_same_account() {
  getent passwd -- "$1" "$2" | while IFS=: read -r name _ uid _; do [ "$name:$uid" = "$1:$2" ] || exit 1; done
}

# find_offset USER: a binary search of the index. It keeps in $offset a place that comes before all of the user's keys.
# shellcheck disable=SC2046,SC2154,SC3012 # The lines are single words, eval sets $entry, and dash and bash compare text.
find_offset() {
  login=$1
  set -- $(cat keys.index)
  offset=0 low=0 high=$(($# + 1))
  while [ $((middle = (low + high) / 2)) -gt $low ]; do
    eval "entry=\${$middle}"
    if [ "${entry%:*}" \< "$login" ]; then low=$middle offset=${entry#*:}; else high=$middle; fi
  done
}

stage_keys() {
  sort -T "$work" -s -t: -k1,1 -o "$new/keys" "$work/keys" && awk -F: "$(cat ./key-index.awk)" "$new/keys" >"$new/keys.index"
}

# Reads the server's notice of a change. Those keys stop working now, while the sync that follows takes longer the more
# users there are. Only a sync that works ends that, because its new generation has an empty list.
withdraw_keys() { sed -n 's/^withdrawn://p' | sort -u - "$CURRENT/withdrawn-keys" | put "$CURRENT/withdrawn-keys" 644; }
