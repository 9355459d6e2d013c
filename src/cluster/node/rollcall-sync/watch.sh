# The watch command, which waits for changes and applies them as they happen.
#
# The loop only starts steps, each of which is a new process that reads the settings anew.

# The watch holds a lock on this file, and touches it in every round.
WATCH_PID=/run/$NAME.pid
# The exit code of watch-wait when nothing has changed.
UNCHANGED=3
MAX_BACK_OFF_SECONDS=30

has_watch() { [ -f "$WATCH_PID" ] && ! flock -n "$WATCH_PID" true; }

# For the timer and cron. A round of the watch takes about a minute, so one that has not finished in two is stuck.
run_unless_watching() { { has_watch && is_newer_than 2 "$WATCH_PID"; } || sync_once fallback; }

# watch-wait: succeeds as soon as the server has another snapshot than this machine.
watch_wait() {
  load_settings
  try 'wait for changes' http "$url/api/machine/changes" - --max-time 70 \
    --header "If-None-Match: W/\"$(cat "$STATE/applied" 2>/dev/null)\""
  # The status follows the body.
  case $output in
    304) exit $UNCHANGED ;;
    *200) (printf '%s\n' "$output" | withdraw_keys) || : ;;
    *) fail "cannot wait for changes: the server answered $(printf %s "$output" | tail -c 3)" ;;
  esac
}

# step COMMAND...: keeps its exit code in $step_code. It runs in the background, because only "wait" lets a signal in.
step() {
  setsid "$@" </dev/null 7>&- &
  step_pid=$! step_code=0
  wait $step_pid || step_code=$?
  step_pid=
}

stop_watching() {
  [ -z "$step_pid" ] || kill -TERM "$step_pid" "-$step_pid" 2>/dev/null || :
  exit 0
}

# Keeps the time since boot in $clock, in hundredths of a second, without starting a process.
read_clock() {
  read -r clock _ </proc/uptime
  clock=$((${clock%.*} * 100 + 1${clock#*.} - 100))
}

# pause SECONDS: for half as long to that long, so that the machines do not all come back at once.
pause() {
  tenths=$(($1 * 5 + $(random_below $(($1 * 5 + 1)))))
  step sleep "$((tenths / 10)).$((tenths % 10))"
}

back_off() {
  back_off_seconds=$((back_off_seconds * 2 + 1))
  [ $back_off_seconds -le $MAX_BACK_OFF_SECONDS ] || back_off_seconds=$MAX_BACK_OFF_SECONDS
  pause $back_off_seconds
}

# Waits until the next sync is due, and keeps the reason for it in $occasion.
wait_for_occasion() {
  read_clock
  started=$clock
  step "$SELF" watch-wait
  read_clock
  waited=$((clock - started))
  [ $waited -lt 2000 ] || back_off_seconds=0
  [ $waited -lt 30 ] || quick_changes=0
  case $step_code in
    0)
      occasion=changed
      # Changes that were already waiting several times in a row are a burst, and a pause lets one build take many of them.
      [ $((quick_changes += 1)) -le 2 ] || pause 1
      ;;
    "$UNCHANGED")
      occasion=unchanged
      # A server that shuts down answers all of its machines early, and at the same moment.
      [ $waited -gt 2000 ] || back_off
      ;;
    *) occasion=poll && back_off ;;
  esac
}

watch() {
  need_root
  need_install
  open_lock 7 "$WATCH_PID"
  flock -w 2 7 || fail 'another watch is running'
  step_pid='' occasion=poll applied_before='' back_off_seconds=0 quick_changes=0 script=$(listing "$SELF")
  trap stop_watching HUP INT TERM
  while [ -f "$SETTINGS" ]; do
    [ "$(listing "$SELF")" = "$script" ] || exec "$SELF" watch
    echo $$ >"$WATCH_PID"
    step "$SELF" watch-sync $occasion
    [ -f "$SETTINGS" ] || break
    # A script that was installed during the sync takes over now, and not only after the next wait.
    [ "$(listing "$SELF")" = "$script" ] || continue
    load_settings
    if ! is_enrolled; then
      pause 60
      occasion=poll
      continue
    fi
    # A fault that holds nothing back, such as a broken sshd, must not slow down the next change.
    applied=$(cat "$STATE/applied" 2>/dev/null || :)
    if [ "$applied" != "$applied_before" ]; then
      back_off_seconds=0 applied_before=$applied
    elif [ $occasion = changed ]; then
      back_off
    fi
    wait_for_occasion
  done
}
