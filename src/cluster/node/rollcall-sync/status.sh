# The status and check commands, and the test of NSS and sshd that ends each sync.

MAX_SYNC_AGE_MINUTES=10

# The passwd lines of those who may log in. A generation of an older script has no others.
admitted_file() { if [ -e "$CURRENT/admitted" ]; then echo "$CURRENT/admitted"; else echo "$CURRENT/passwd.cache"; fi; }
count_users() { grep -cs '' "$(admitted_file)" || :; }

# What the hooks, and the ending of processes, last found.
background_findings() {
  [ ! -f "$STATE/sweep" ] || cat "$STATE/sweep"
  for_each_hook print_hook_problem
}

# What the last build left out or warned of.
remarks() {
  cat "$CURRENT/unknown"
  sed 's/^/left out /' "$CURRENT/left-out"
  [ ! -f "$CURRENT/warnings" ] || sed 's/^/warning: /' "$CURRENT/warnings"
}

# Prints a line "problem: …" for each fault that breaks logins, and "warning: …" for what an admin should know.
inspect_logins() {
  if [ -z "$(find "$CURRENT/keys" -perm -004 2>/dev/null)" ] ||
    [ -n "$(find "$HERE" "$CURRENT/" -maxdepth 0 ! -perm -001)" ]; then
    echo "problem: the account files in $HERE are missing, or not everyone can read them; run \"$NAME install\""
    return
  fi
  { find_nss_problems && find_sshd_problems; } | sed 's/^/problem: /'
  { find_nss_warnings && find_sshd_warnings; } | sed 's/^/warning: /'
}

# Fails if logins are broken. The report is saved for status and check, because only root can ask sshd.
verify_logins() {
  report=$(inspect_logins)
  note "$STATE/logins" "$report"
  problems=$(printf '%s\n' "$report" | sed -n 's/^problem: //p')
  [ -z "$problems" ] || fail "$problems"
}

login_report() {
  if [ "$(id -u)" = 0 ]; then nss=$(saved NSS) && inspect_logins; else grep -s . "$STATE/logins" || :; fi
}

print_status_of_settings() {
  load_settings
  echo "Server:     $url"
  if is_enrolled; then
    if has_watch; then watch_state=running; else watch_state='not running, so changes wait for the timer or cron'; fi
    printf '%s\n' "Enrolled:   as $hostname" "Watch:      $watch_state" "Sudo:       $sudo" \
      "Options:    $(xargs <"$CURRENT/options" 2>/dev/null | grep . || echo none)"
  else
    printf '%s\n' "Groups:     $groups" "Sudo:       ${sudo_groups:-nobody}"
  fi
  echo "NSS:        $nss"
}

status() {
  need_install
  echo "Version:    $VERSION"
  [ ! -r "$SETTINGS" ] || print_status_of_settings
  printf '%s\n' "Last sync:  $(cat "$STATE/synced" 2>/dev/null || echo never)" \
    "Users:      $(count_users)" \
    "Last error: $(cat "$STATE/error" 2>/dev/null || echo none)"
  remarks 2>/dev/null || :
  login_report
  background_findings
}

find_sync_problems() {
  [ ! -f "$STATE/error" ] || printf '%s\n' "the last sync failed at $(cat "$STATE/error")"
  synced=$(cat "$STATE/synced" 2>/dev/null) && seconds=$(date -d "$synced" +%s 2>/dev/null) || seconds=0
  age=$(($(date +%s) - seconds))
  # A time far in the future must not hide a timer that has stopped.
  [ "${age#-}" -le $((MAX_SYNC_AGE_MINUTES * 60)) ] ||
    echo "no sync has worked in the last $MAX_SYNC_AGE_MINUTES minutes (last sync: ${synced:-never}); check the timer or cron"
}

# Monitoring systems show the first line of standard output, so the verdict comes first.
check() {
  need_install
  report=$(login_report && background_findings)
  problems=$(printf '%s\n' "$report" | sed -n 's/^problem: //p' && find_sync_problems)
  printf '%s\n' "${problems:+FAILED: }${problems:-OK: last sync $(cat "$STATE/synced"), users: $(count_users)}"
  remarks 2>/dev/null || :
  printf '%s\n' "$report" | sed -n '/^warning: /p'
  [ -z "$problems" ]
}
