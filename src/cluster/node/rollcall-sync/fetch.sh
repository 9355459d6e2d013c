# Downloads the snapshot and checks that it is whole.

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
