# Ends the processes of users who are locked out, or who have lost their login where the machine group ends sessions.
#
# $STATE/ending lists the users for whom that is still to be done, so an interrupted run loses none of them.
# $STATE/confirmed lists the lock-outs that are carried out, and $STATE/sweep holds the findings.

MAX_SWEEP_ROUNDS=20

# Prints PID/FILE:TEXT for what processes.awk needs from /proc. No text that a process chooses can start a line.
list_processes() (
  cd /proc || exit
  find /run -maxdepth 2 -name '*.pid' -type f -uid 0 -exec grep -ashx -m 1 ' *[0-9]*' {} + 2>/dev/null | sed 's/^/pid-file:/'
  printf '%s\n' [0-9]*/stat [0-9]*/loginuid [0-9]*/sessionid | xargs grep -asH ''
  printf '%s\n' [0-9]*/status | xargs grep -asH '^Uid:'
  # Reading the environment of a process that is stuck can block.
  timeout -s KILL 10 find . -maxdepth 2 ! -uid 0 -prune -o ! -path './[0-9]*' ! -name . -prune \
    -o -name exe -lname '*/sbin/*' -printf '%P:\n' -o -name environ -printf '%P\n' 2>/dev/null >"$work/root-files"
  grep exe "$work/root-files"
  grep environ "$work/root-files" | timeout -s KILL 10 xargs -r grep -aszHox 'SUDO_UID=[0-9]*' >"$work/environments"
  [ $? -le 123 ] || exit 1
  tr '\000' '\n' <"$work/environments"
)

find_processes() {
  list_processes >"$work/processes" &&
    awk -F: -v targets="$work/targets" -v self=$$ "$(cat ./processes.awk)" "$work/processes" >"$work/found"
}

# find_shared_uids UID...: prints those that a local account has, or that the system resolves to somebody else.
# shellcheck disable=SC2086 # The list of folders is split into words.
find_shared_uids() {
  timeout 10 getent passwd "$@" >"$work/owners" || [ $? = 2 ] || return
  awk -F: -v targets="$work/targets" '
    BEGIN { while ((getline < targets) > 0) name[$1] = $2 }
    $3 in name && (FILENAME == "/etc/passwd" || $1 "" != name[$3]) { print $3 }' /etc/passwd "$work/owners" || return
  for uid; do
    for folder in "$USERDB" $USERDB_FOLDERS; do
      [ ! -s "$folder/$uid.user" ] || grep -qF "$MARK" "$folder/$uid.user" || echo "$uid"
    done
  done
}

# A list cannot catch a process that keeps forking. "kill -1" under the user's own UID reaches all of them at once.
kill_all_of() { timeout -s KILL 5 setpriv --reuid "$1" sh -c 'kill -KILL -1' 2>/dev/null || :; }

# systemd would start the services of a user who lingers again, at the next boot at the latest.
stop_lingering() {
  user=$(sed -n "s/^$1:\([^:]*\).*/\1/p" "$work/targets")
  # The file has the user's name, which may be somebody else's by now.
  if [ -e "$LINGER/$user" ] && [ "$(timeout 10 id -u -- "$user" 2>/dev/null || echo "$1")" = "$1" ]; then rm -f "$LINGER/$user"; fi
  ! has_systemd || timeout 10 systemctl stop --no-block "user@$1.service" 2>/dev/null || :
}

# shellcheck disable=SC2046,SC2086 # The lists of numbers are split into words.
sweep() {
  cd "$work" && : >shared && : >confirmed && : >unfinished && : >>"$STATE/ending" &&
    awk -F: -v pending="$STATE/ending" "$(cat ./sweep-targets.awk)" \
      "$STATE/ending" "$CURRENT/locks" "$CURRENT/admitted" "$CURRENT/withheld" >targets || return
  first_time=$(sed -n 's/:.*:new$//p' targets) round=0
  : >found
  while [ -s targets ]; do
    find_processes || return
    uids=$(awk -F: '$1 == "end" && !seen[$2]++ { print $2 }' found)
    if [ -z "$uids$first_time" ] || [ $((round += 1)) -gt $MAX_SWEEP_ROUNDS ]; then break; fi
    find_shared_uids $uids $first_time >>shared || { echo 'NSS does not say whose the UIDs are' && return 1; }
    uids=$(printf '%s\n' $uids $first_time | sort -u | grep -vxFf shared) || break
    pids=$(UIDS=$uids awk -F: 'index("\n" ENVIRON["UIDS"] "\n", "\n" $2 "\n") && $1 == "end" { print $3 }' found)
    [ -z "$pids" ] || kill -KILL $pids 2>/dev/null
    for uid in $uids; do kill_all_of "$uid"; done
    [ $round != 1 ] || for uid in $uids; do stop_lingering "$uid"; done
    [ $round -lt 3 ] || sleep 0.1
    first_time=
  done
  awk -F: "$(cat ./sweep-result.awk)" targets shared found "$CURRENT/locks" >findings &&
    mv findings "$STATE/sweep" && mv unfinished "$STATE/ending" || return
  # A lock-out is carried out only if the login is refused too, which an interrupted swap may not have achieved.
  ! cmp -s "$CURRENT/checksum" "$STATE/applied" || mv confirmed "$STATE/confirmed"
}

end_processes() {
  has_swept=yes
  if [ ! -s "$CURRENT/locks" ] && [ ! -s "$STATE/ending" ]; then
    rm -f "$STATE/sweep" "$STATE/confirmed"
  elif ! output=$(set +e && exec 2>&1 9>&- && sweep); then
    echo "problem: cannot end processes: $(printf %s "$output" | tr '\n' ' ')" >"$STATE/sweep" || :
  fi
}
