# Runs the sync about once a minute, from systemd or cron. On an enrolled machine that only stands in for the watch.

has_systemd() { [ -d /run/systemd/system ] && has systemctl; }

schedule() {
  if is_enrolled; then job="$SELF run-unless-watching"; else job="$SELF run" && remove_watch_service; fi
  if has_systemd; then
    rm -f "$CRONTAB"
    # A slow hook goes on after the run has ended, so systemd must not end it.
    printf '%s\n' '[Unit]' 'Description=Sync accounts from Rollcall' 'Wants=network-online.target' \
      'After=network-online.target' '' '[Service]' 'Type=oneshot' "ExecStart=$job" 'KillMode=process' | put "$UNITS.service" 644
    printf '%s\n' '[Unit]' 'Description=Sync accounts from Rollcall about once a minute' '' '[Timer]' 'OnActiveSec=1' \
      'OnUnitInactiveSec=45' 'RandomizedDelaySec=30' 'AccuracySec=1' '' '[Install]' 'WantedBy=timers.target' |
      put "$UNITS.timer" 644
    ! is_enrolled || write_watch_service
    try 'start the timer' systemctl daemon-reload
    try 'start the timer' systemctl enable --now "$NAME.timer"
    if is_enrolled; then start_watch_service; else say "$NAME.timer syncs about once a minute"; fi
    return
  fi
  if [ -d "${CRONTAB%/*}" ] && { has cron || has crond; }; then
    # Each machine picks a random second, so that they do not all ask at once.
    echo "* * * * * root sleep $(random_below 50); $job >/dev/null 2>&1" | put "$CRONTAB" 644
    say "$CRONTAB syncs once a minute, as long as cron is running"
  else
    say "found neither systemd nor cron: schedule \"$job\" as root about once a minute, with a random delay"
  fi
  ! is_enrolled || has_watch || say "to apply changes as they happen, have your service manager run \"$SELF watch\""
}

write_watch_service() {
  printf '%s\n' '[Unit]' 'Description=Apply changes from Rollcall as they happen' 'Wants=network-online.target' \
    'After=network-online.target' '' '[Service]' "ExecStart=$SELF watch" 'Restart=always' 'RestartSec=5' '' \
    '[Install]' 'WantedBy=multi-user.target' | put "$UNITS-watch.service" 644
}

start_watch_service() {
  try 'start the watch' systemctl enable "$NAME-watch.service"
  # During boot, the service may be ordered after the program that runs this install.
  try 'start the watch' systemctl restart --no-block "$NAME-watch.service"
  say "$NAME-watch.service applies changes as they happen, and $NAME.timer stands in if it stops"
}

remove_watch_service() {
  [ -f "$UNITS-watch.service" ] || return 0
  systemctl disable --now "$NAME-watch.service" 2>/dev/null || :
  rm -f "$UNITS-watch.service"
}

unschedule() {
  rm -f "$CRONTAB"
  remove_watch_service
  [ -f "$UNITS.timer" ] || return 0
  systemctl disable --now "$NAME.timer" 2>/dev/null || :
  rm -f "$UNITS.timer" "$UNITS.service"
  systemctl daemon-reload 2>/dev/null || :
}
