# One sync: fetch, build, and swap the new generation in.

swap() {
  "swap_$nss"
  swap_sudoers
  if has nscd; then nscd -i passwd -i group 2>/dev/null || :; fi
  remarks >&2
}

note_made() { note "$STATE/made" "$inputs$(outputs)"; }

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
  rm -f "$STATE/error"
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
  if [ "$(cat "$STATE/made" 2>/dev/null)" = "$inputs$(outputs)" ]; then fetch "$(cat "$CURRENT/checksum")"; else fetch; fi
  if [ -f "$work/snapshot" ]; then
    build
    swap
    note_made
  fi
  end_sync
  verify_logins
}
