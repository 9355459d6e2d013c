# The keys command, which sshd runs at each login, and the files that it reads.
#
#   keys             NAME:UID:KEY for each key, sorted by name
#   keys.index       NAME:OFFSET for some of those lines, so that a login need not read them all
#   withdrawn-keys   NAME:KEY for each key that the server has withdrawn since this generation was built

keys() {
  case $1 in '' | -* | *[!A-Za-z0-9._-]*) return 0 ;; esac
  # Since the last sync, another account may have taken the name or the UID. The keys must not open that account.
  uid='' owner=''
  if account=$(getent passwd -- "$1"); then
    uid=${account#*:*:} && uid=${uid%%:*}
    owner=$(getent passwd "$uid") || :
  fi
  [ -z "$owner" ] || [ "${owner%%:*}" = "$1" ] || return 0
  # The files must all be of one generation, even if a sync replaces it meanwhile.
  cd -P "$CURRENT" 2>/dev/null && [ -f keys ] || return 0
  # A generation that an older script built is not sorted, and has only the first of the three files.
  offset=''
  [ ! -f keys.index ] || find_offset "$1"
  tail -c "+$((${offset:-0} + 1))" keys 2>/dev/null |
    awk -F: -v login="$1" -v uid="$uid" -v is_sorted="${offset:+1}" "$(cat ./keys.awk)" /etc/passwd -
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
