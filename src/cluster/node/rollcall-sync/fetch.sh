# Downloads the snapshot, or only what has changed in it, and checks that the result is whole.

# The snapshot that was applied last.
KEPT_SNAPSHOT=$STATE/snapshot

# Leaves a checked $work/snapshot, or none if there is nothing to build.
# The caller holds the lock until the snapshot is applied, so a slow answer can never replace a newer one.
fetch() {
  kept=$(tail -c 69 "$KEPT_SNAPSHOT" 2>/dev/null | grep -ax 'end:[0-9a-f]*' || :)
  download ${kept:+--header "If-None-Match: W/\"${kept#end:}\"" --header 'A-IM: rollcall-patch'}
  status=$output
  case $status:$kept in
    304:?* | 226:?*)
      if [ "$status" = 304 ] && is_in_use "${kept#end:}"; then return; fi
      # Whatever goes wrong with the kept copy, a whole download mends it.
      if use_kept_snapshot 2>/dev/null && has_right_checksum; then check_format && return; fi
      rm -f "$work/snapshot"
      download
      ;;
  esac
  [ "$output" = 200 ] || fail "the server answered $output$(reason "$work/answer")"
  mv -f "$work/answer" "$work/snapshot"
  check_format
  has_right_checksum || fail 'the snapshot is cut off or damaged: wrong checksum'
}

# download [OPTION...]: leaves the status in $output, and the body in $work/answer.
download() {
  if is_enrolled; then
    format=2 route=$url/api/machine/snapshot
  else
    format=1 route=${url%/scim/v2}/posix-snapshot
    [ "$groups" = '*' ] || set -- "$@" --data-urlencode "groups=$groups"
    [ -z "$sudo_groups" ] || set -- "$@" --data-urlencode "sudoGroups=$sudo_groups"
  fi
  : >"$work/answer"
  request 'download the snapshot' "$route" "$work/answer" --get "$@"
}

# is_in_use CHECKSUM: whether a build from that snapshot would only give what is there already.
is_in_use() { [ "$command" != install ] && [ "$1" = "$(cat "$CURRENT/checksum" 2>/dev/null)" ] && is_up_to_date; }

use_kept_snapshot() {
  if [ "$status" = 304 ]; then
    cp "$KEPT_SNAPSHOT" "$work/snapshot"
  else
    awk -F: -v kept="$KEPT_SNAPSHOT" "$(cat ./patch.awk)" "$work/answer" >"$work/snapshot"
  fi
}

check_format() {
  case $(head -c 64 "$work/snapshot" | head -n 1 | tr -d '\000') in
    "rollcall-snapshot:$format") ;;
    rollcall-snapshot:1) fail 'the snapshot is one for a SCIM token, and this machine is enrolled' ;;
    rollcall-snapshot:*) fail "the snapshot has a newer format; install the server's $NAME" ;;
    *) fail 'the answer is not a snapshot; is a proxy answering for the server?' ;;
  esac
}

has_right_checksum() {
  # The last line is "end:" and 64 digits.
  checksum=$(head -c -69 "$work/snapshot" | sha256sum | cut -c -64)
  [ "$(tail -c 69 "$work/snapshot")" = "end:$checksum" ]
}

# It holds the sudo rules, so only root may read it. Without it, the next sync just downloads more.
keep_snapshot() { { chmod 600 "$work/snapshot" && mv -f "$work/snapshot" "$KEPT_SNAPSHOT"; } || :; }
