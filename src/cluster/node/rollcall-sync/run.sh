# One sync: fetch, build, swap the new generation in, end processes, start the hooks and report.

# How long a run waits for the hooks. They go on without it.
HOOK_WAIT_SECONDS=5

swap() {
  swap_sudoers
  "swap_$nss"
  flush_nscd
  record_changes
  keep_snapshot
  remarks >&2
}

# The list of served users is replaced last. A run that is interrupted before that finds the same changes again.
record_changes() {
  if [ -s "$work/ending" ]; then
    { cat "$work/ending" >>"$STATE/ending" && sync "$STATE/ending"; } || fail "cannot write $STATE/ending"
  fi
  if [ -s "$work/events" ] || ! cmp -s "$new/checksum" "$STATE/applied"; then
    for_each_hook queue_events || fail_later "cannot queue the changes for the hooks in $HOOK_STATE"
  fi
  try "write $STATE/served" mv -f "$work/served" "$STATE/served"
  note "$STATE/applied" "$checksum"
}

# nscd flushes only one cache for each call.
flush_nscd() {
  if has nscd; then for map in passwd group; do timeout 10 nscd -i $map 2>/dev/null 9>&- || :; done; fi
}

# fail_later CAUSE: for a fault that must not hold back a removal. The sync goes on, and fails at its end.
fail_later() { printf '%s\n' "$1" >>"$work/failures" || say "$1"; }
failures() { awk '{ printf "%s%s", (NR > 1 ? "; " : ""), $0 }' "$work/failures"; }

# After a failure nothing is noted, so that the next run builds again.
note_made() {
  if [ -s "$work/failures" ]; then rm -f "$STATE/made"; else note "$STATE/made" "$inputs$(outputs)"; fi
}

is_up_to_date() { [ "$(cat "$STATE/made" 2>/dev/null)" = "$inputs$(outputs)" ] && answers_are_unchanged; }

# Removes what is not in use: the last generation, or whatever a failed or killed run left.
tidy() {
  in_use=$HERE/$(readlink "$CURRENT" || :)
  for folder in "$HERE"/generation.* "$STATE"/work.*; do
    [ "$folder" = "$in_use" ] || [ ! -e "$folder" ] || rm -rf "$folder" || :
  done
}

begin_sync() {
  tidy
  try 'make a working folder' mktemp -d "$STATE/work.XXXXXX"
  work=$output
  try 'list the local accounts' write_local_facts
}

end_sync() {
  note "$STATE/synced" "$(now)"
  if [ -s "$work/failures" ]; then note "$STATE/error" "$(now): $(failures)"; else rm -f "$STATE/error"; fi
}

# What follows a sync, whether it worked or not. The hooks and the report need no lock.
end_run() {
  code=$?
  set +e
  [ -n "$has_swept$is_interrupted" ] || [ -z "$work" ] || end_processes
  tidy
  [ -z "$is_interrupted" ] || exit $code
  [ $code = 0 ] || printf '%s: %s\n' "$(now)" "$cause" >"$STATE/error"
  exec 9>&-
  case $occasion in run | fallback) start_hooks $HOOK_WAIT_SECONDS ;; *) start_hooks 0 ;; esac
  if [ "$occasion" = run ]; then urgency=always; else urgency=if-due; fi
  if ! send_report $urgency && [ $code = 0 ]; then
    code=1
    echo "$(now): the server did not get the report; \"$NAME run\" shows why" >"$STATE/error"
  fi
  problems=$(background_findings | sed -n 's/^problem: //p')
  [ -z "$problems" ] || fail "$problems"
  exit $code
}

# sync_once OCCASION, which is one of:
#   run          somebody asked for it, so it always reports
#   fallback     the timer or cron stands in for the watch
#   changed      the watch has heard of a change
#   unchanged    the watch has just heard that there is none, so the server is asked only if something local has changed
#   poll         the watch does not know
sync_once() {
  occasion=$1 work='' has_swept=''
  need_root
  need_install
  case $occasion in run | fallback) lock 3 ;; *) lock 60 ;; esac
  need_install
  cause="a command failed; \"$NAME run\" shows which"
  load_settings
  trap end_run EXIT
  check_settings
  begin_sync
  inputs=$(inputs)
  if [ "$occasion" != unchanged ] || ! is_up_to_date; then fetch; fi
  if [ -f "$work/snapshot" ]; then
    build
    swap
    # An admin may be waiting for this confirmation, so it does not wait for the slow checks below.
    if [ -s "$STATE/ending" ] || [ -s "$CURRENT/locks" ]; then
      end_processes
      send_report if-due 9>&- || :
    fi
    note_made
  fi
  [ -n "$has_swept" ] || end_processes
  end_sync
  verify_logins
  [ ! -s "$work/failures" ] || fail "$(failures)"
}
