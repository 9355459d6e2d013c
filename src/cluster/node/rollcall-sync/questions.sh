# Looks up what depends on the snapshot: whether its shells exist, where its homes really are, and what other NSS sources
# have under its names and numbers. A lookup may hang on a dead server, so each has a time limit.

# Leaves the answers to the regular questions in $new/answers, and the others in $work/answers.
ask_questions() {
  grep '^source:' "$work/local" >"$work/sources"
  # install asks about everyone, and so does the first build after the sources have changed.
  if [ "$command" != install ] && cmp -s "$work/sources" "$CURRENT/sources"; then ask_all=0; else ask_all=1; fi
  : >"$work/questions" &&
    awk -F: -v snapshot="$work/snapshot" -v current="$CURRENT" -v ask_all="$ask_all" -v regular="$new/questions" \
      -v once="$work/questions" "$(cat ./values.awk ./previous.awk ./facts.awk ./questions.awk)" \
      "$work/local" "$work/snapshot" &&
    regular_answers "$new/questions" >"$new/answers" &&
    { real_paths && sed -n '/^privileged-gid:/p' "$work/questions"; } >"$work/answers" || return
  grep -q '^no-answer:' "$new/answers" || ask_other_sources "$work/questions" >>"$work/answers" || return
  silent=$(sed -n 's/^no-answer://p' "$new/answers" "$work/answers" | head -n 1)
  if [ -n "$silent" ]; then
    fail_later "the NSS source $silent does not answer, so nobody new is added or given sudo"
    : >"$work/no-new-sudo"
    [ "$ask_all" = 0 ] || return 0
  fi
  cp "$work/sources" "$new/sources"
}

answers_are_unchanged() { [ "$(regular_answers "$CURRENT/questions" 2>&1 9>&-)" = "$(cat "$CURRENT/answers")" ]; }

# regular_answers QUESTIONS: also asks again about the first clashes, to notice when they are mended.
regular_answers() {
  { cat "$1" && { head -n 200 "$CURRENT/clashes" 2>/dev/null || :; }; } >"$work/regular" &&
    { missing_shells "$work/regular" && ask_other_sources "$work/regular" remember; } | sort -u
}

missing_shells() {
  # shellcheck disable=SC2016 # The inner shell expands these.
  sed -n 's/^shell://p' "$1" | timeout -s KILL 5 xargs -rd '\n' sh -c \
    'for shell; do [ -f "$shell" ] && [ -x "$shell" ] || printf "missing-shell:%s\n" "$shell"; done' sh || :
}

real_paths() {
  sed -n 's/^path://p' "$work/questions" >"$work/paths" || return
  if timeout -s KILL 5 xargs -rd '\n' realpath -zm -- <"$work/paths" >"$work/targets"; then
    tr '\n:\000' '??\n' <"$work/targets" | paste -d : "$work/paths" - | sed 's/^/real-path:/'
  else
    echo 'The links in the paths of homes could not be followed, so homes were compared as they are written.' >>"$new/warnings"
  fi
}

# ask_other_sources QUESTIONS [remember]
ask_other_sources() {
  grep '^source:' "$work/local" | while IFS=: read -r _ map source; do
    # getent exits with 2 if a key is not found. Exit code 255 stops xargs.
    # shellcheck disable=SC2016
    if ! sed -n "s/^$map://p" "$1" | xargs -rn 100 sh -c \
      'timeout 10 getent -s "$@" || [ $? = 2 ] || exit 255' sh "$source" -- "$map" >"$work/found" 2>/dev/null; then
      echo "no-answer:$source"
      break
    fi
    if [ -n "${2-}" ] && [ ! -s "$work/found" ] && may_be_down "$source"; then
      grep -s "^other:$map:$source:" "$CURRENT/answers" || :
    else
      # Without the password field: some sources give root the hash.
      sed "s/^\([^:]*\):[^:]*/other:$map:$source:\1:x/" "$work/found" || exit
    fi
  done
}

# A source whose server is down says that nobody exists. So its last answers stand until it answers again, or until install.
may_be_down() { [ "$command" != install ] && ! matches "$1" 'altfiles|cache|db|extrausers|usrfiles'; }
