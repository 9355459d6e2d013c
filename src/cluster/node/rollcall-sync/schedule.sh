# Runs the sync about once a minute, from systemd or cron.

has_systemd() { [ -d /run/systemd/system ] && has systemctl; }

schedule() {
  if has_systemd; then
    rm -f "$CRONTAB"
    printf '%s\n' '[Unit]' 'Description=Sync accounts from Rollcall' 'Wants=network-online.target' \
      'After=network-online.target' '' '[Service]' 'Type=oneshot' "ExecStart=$SELF run" | put "$UNITS.service" 644
    printf '%s\n' '[Unit]' 'Description=Sync accounts from Rollcall about once a minute' '' '[Timer]' 'OnActiveSec=1' \
      'OnUnitInactiveSec=45' 'RandomizedDelaySec=30' 'AccuracySec=1' '' '[Install]' 'WantedBy=timers.target' |
      put "$UNITS.timer" 644
    try 'start the timer' systemctl daemon-reload
    try 'start the timer' systemctl enable --now "$NAME.timer"
    say "$NAME.timer syncs about once a minute"
  elif [ -d "${CRONTAB%/*}" ] && { has cron || has crond; }; then
    # Each machine picks a random second, so that they do not all ask at once.
    echo "* * * * * root sleep $(($(od -An -N2 -tu2 /dev/urandom) % 50)); $SELF run >/dev/null 2>&1" | put "$CRONTAB" 644
    say "$CRONTAB syncs once a minute, as long as cron is running"
  else
    say "found neither systemd nor cron: schedule \"$SELF run\" as root about once a minute, with a random delay"
  fi
}

unschedule() {
  rm -f "$CRONTAB"
  [ -f "$UNITS.timer" ] || return 0
  systemctl disable --now "$NAME.timer" 2>/dev/null || :
  rm -f "$UNITS.timer" "$UNITS.service"
  systemctl daemon-reload 2>/dev/null || :
}
