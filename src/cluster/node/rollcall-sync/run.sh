# One sync: fetch, build, and swap the new generation in.

swap() {
  swap_sudoers
  "swap_$nss"
  flush_nscd
  remarks >&2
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
    [ "$folder" = "$in_use" ] || rm -rf "$folder" || :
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

end_run() {
  code=$?
  tidy
  [ $code = 0 ] || printf '%s: %s\n' "$(now)" "$cause" >"$STATE/error"
}

run() {
  need_root
  need_install
  lock 3
  cause="a command failed; \"$NAME run\" shows which"
  trap end_run EXIT
  load_settings
  check_settings
  begin_sync
  inputs=$(inputs)
  if is_up_to_date; then fetch "$(cat "$CURRENT/checksum")"; else fetch; fi
  if [ -f "$work/snapshot" ]; then
    build
    swap
    note_made
  fi
  end_sync
  verify_logins
  [ ! -s "$work/failures" ] || fail "$(failures)"
}
