# Tells the machine's own programs in $HOOKS who was added, removed or locked out.
#
# Each hook runs in a process of its own, so that it holds back neither a sync nor another hook. In $HOOK_STATE,
# NAME.queue holds its new lines, NAME.input those that it has not yet accepted, and NAME.error why it last failed.

HOOK_STATE=$STATE/hooks
HOOK_SECONDS=60

# for_each_hook COMMAND: calls it with the file name in $hook.
for_each_hook() {
  for hook_path in "$HOOKS"/*; do
    hook=${hook_path##*/}
    if [ -f "$hook_path" ] && [ -x "$hook_path" ]; then "$1" || return; fi
  done
}

queue_events() (
  mkdir -p "$HOOK_STATE" && open_lock 8 "$HOOK_STATE/lock" && flock 8 && cat "$work/events" >>"$HOOK_STATE/$hook.queue"
)

take_queue() (
  open_lock 8 "$HOOK_STATE/lock" && flock 8 || exit
  [ ! -e "$files.queue" ] || { cat "$files.queue" >>"$files.input" && rm "$files.queue"; }
)

start_hook() {
  [ -e "$HOOK_STATE/$hook.queue" ] || [ -e "$HOOK_STATE/$hook.input" ] || return 0
  setsid "$SELF" run-hook "$hook" </dev/null 3>&1 >/dev/null 2>&1 9>&- &
}

# start_hooks SECONDS: waits at most so long for them. Each holds the pipe open until it is done.
start_hooks() {
  [ -d "$HOOK_STATE" ] || return 0
  if [ "$1" = 0 ]; then for_each_hook start_hook >/dev/null; else for_each_hook start_hook | timeout "$1" cat || :; fi
}

# Prints why the hook failed, if it did.
call_hook() {
  unsafe=$({ find_unsafe_paths "$(readlink -f "$HOOKS/$hook")" && find_unsafe_paths "$HOOKS"; } | head -n 1)
  if [ -n "$unsafe" ]; then
    echo "is not run, because not only root can write to $unsafe"
    return
  fi
  (umask 077 && : >"$files.output")
  hook_code=0
  timeout -k 5 $HOOK_SECONDS "$HOOKS/$hook" <"$files.input" >"$files.output" 2>&1 3>&- 9>&- || hook_code=$?
  case $hook_code in
    0) rm "$files.input" ;;
    124 | 137) echo "was stopped after $HOOK_SECONDS seconds" ;;
    *) printf '%s\n' "failed with exit code $hook_code: $(tail -n 1 "$files.output" | head -c 200 | tr -d '[:cntrl:]')" ;;
  esac
}

# run-hook NAME: runs one hook until it has had every line, or leaves that to the process that is running it already.
run_hook() {
  hook=$1 files=$HOOK_STATE/$1
  cd /
  open_lock 9 "$files.lock"
  while flock -n 9; do
    take_queue
    if [ -e "$files.input" ]; then
      failure=$(call_hook)
      if [ -n "$failure" ]; then note "$files.error" "problem: the hook $hook $failure"; else rm -f "$files.error"; fi
      load_settings
      send_report if-due || :
    fi
    flock -u 9
    [ -e "$files.queue" ] || break
  done
}

print_hook_problem() { [ ! -f "$HOOK_STATE/$hook.error" ] || cat "$HOOK_STATE/$hook.error"; }
