# HTTP requests to the server.

MAX_RETRY_SECONDS=600

# http URL FILE [OPTION...]: prints the status. curl reads the token from a pipe, and follows no redirect.
http() {
  address=$1 file=$2
  shift 2
  case $address in http:*) set -- --noproxy '*' "$@" ;; esac
  printf 'header = "Authorization: Bearer %s"\n' "$token" |
    curl -q --config - --silent --show-error --globoff --compressed --user-agent "$NAME" \
      --connect-timeout 15 --speed-limit 1 --speed-time 120 --max-time 900 \
      --output "$file" --write-out '%{http_code}' "$@" "$address"
}

# request WHAT URL FILE [OPTION...]: keeps the status in $output, or fails. A machine that enrols at boot gets no second
# chance, so its install waits for a server that is busy or restarting, and asks again if an answer is lost.
request() {
  what=$1
  shift
  if [ "$command" != install ] || ! is_enrolled; then
    try "$what" http "$@"
    return
  fi
  : "${retry_until:=$(($(date +%s) + MAX_RETRY_SECONDS))}"
  while :; do
    curl_code=0
    : >"$work/headers"
    output=$(exec 2>&1 9>&- && http "$@" --dump-header "$work/headers") || curl_code=$?
    # curl's codes: 18, cut off; 28, timed out; 52, no answer; 56, connection lost.
    case $curl_code:$output in 0:429 | 0:50[234] | 18:* | 28:* | 52:* | 56:*) ;; *) break ;; esac
    [ "$(date +%s)" -lt "$retry_until" ] || break
    delay=$(sed -En 's/^retry-after: *([1-9][0-9]?)\r?$/\1/Ip' "$work/headers" | tail -n 1)
    delay=$((${delay:-5} + $(random_below $((${delay:-5} + 1)))))
    say "cannot $what yet ($(printf '%s\n' "$output" | head -n 1)); trying again in $delay s"
    sleep "$delay" 9>&-
  done
  [ "$curl_code" = 0 ] || fail "cannot $what: $output"
}

# reason FILE: the message in the server's error answer, after a colon.
reason() {
  [ ! -f "$1" ] || head -c 500 "$1" | tr -cd ' -~' |
    sed -En 's/.*"message":"(([^"\]|\\.)*)".*/: \1/; s/\\"/"/g; /^: /p'
}
