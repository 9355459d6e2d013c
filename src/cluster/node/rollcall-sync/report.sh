# Tells the server what an enrolled machine has applied, and what is wrong with it.

REPORT_MINUTES=5

print_report() {
  printf '%s\n' "hostname:$(uname -n)" "version:$VERSION" "users:$(count_users)" "sudo:$sudo"
  sed 's/^/checksum:/' "$STATE/applied" || :
  sed 's/^/locked:/' "$STATE/confirmed" || :
  {
    # Without the time, so that a fault that lasts is no news.
    sed '1s/^[^U]*UTC: //; s/^/problem: /' "$STATE/error" || :
    cat "$STATE/logins" || :
    background_findings
    remarks
  } | awk "$(cat ./report.awk)"
}

# send_report always|if-due: a report is due if it has news, and every few minutes.
# The lock keeps the reports in the order of their numbers, because the server takes any other order for a clone.
send_report() (
  is_enrolled || exit 0
  open_lock 8 "$STATE/report-lock"
  flock -w 30 8 || fail 'cannot send the report: another is under way'
  body=$(print_report 2>/dev/null)
  if [ "$1" = if-due ] && [ "$body" = "$(cat "$STATE/reported" 2>/dev/null)" ] && is_newer_than $REPORT_MINUTES "$STATE/reported"; then
    exit 0
  fi
  counter=$(($(grep -sx '[1-9][0-9]*' "$STATE/counter" || echo 0) + 1))
  # Written in place, which still works on a full disk. That is a fault that the server should hear of.
  { echo $counter 1<>"$STATE/counter" && sync "$STATE/counter"; } || fail "cannot write $STATE/counter"
  : >"$STATE/reported"
  # curl has the token on its standard input, so the body comes through another descriptor.
  try 'send the report' http "$url/api/machine/report" /dev/null --max-time 10 \
    --header 'Content-Type: text/plain' --data-binary @/proc/self/fd/4 4<<END
counter:$counter
$body
END
  [ "$output" = 204 ] || fail "cannot send the report: the server answered $output"
  printf '%s\n' "$body" >"$STATE/reported" 2>/dev/null || :
)
