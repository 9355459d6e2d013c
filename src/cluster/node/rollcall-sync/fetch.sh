# Downloads the snapshot and checks that it is whole.

# fetch [CHECKSUM]: leaves a checked $work/snapshot, or none if the server's still has this checksum.
# The caller holds the lock until the snapshot is applied, so a slow answer can never replace a newer one.
fetch() {
  known=${1-}
  set -- ${known:+--header "If-None-Match: W/\"$known\""}
  if is_enrolled; then
    format=2 route=$url/api/machine/snapshot
  else
    format=1 route=${url%/scim/v2}/posix-snapshot
    [ "$groups" = '*' ] || set -- "$@" --data-urlencode "groups=$groups"
    [ -z "$sudo_groups" ] || set -- "$@" --data-urlencode "sudoGroups=$sudo_groups"
  fi
  request 'download the snapshot' "$route" "$work/snapshot" --get "$@"
  case $output:$known in
    200:*) ;;
    304:?*) rm -f "$work/snapshot" && return ;;
    *) fail "the server answered $output$(reason "$work/snapshot")" ;;
  esac
  case $(head -c 64 "$work/snapshot" | head -n 1 | tr -d '\000') in
    "rollcall-snapshot:$format") ;;
    rollcall-snapshot:1) fail 'the snapshot is one for a SCIM token, and this machine is enrolled' ;;
    rollcall-snapshot:*) fail "the snapshot has a newer format; install the server's $NAME" ;;
    *) fail 'the answer is not a snapshot; is a proxy answering for the server?' ;;
  esac
  # The last line is "end:" and 64 digits.
  checksum=$(head -c -69 "$work/snapshot" | sha256sum | cut -c -64)
  [ "$(tail -c 69 "$work/snapshot")" = "end:$checksum" ] || fail 'the snapshot is cut off or damaged: wrong checksum'
}
