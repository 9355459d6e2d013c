# Sets up sshd's key command and the creation of home directories.

# sshd runs no key command that anyone but root could replace, and says so only in its log.
check_folders() {
  folder=$(readlink -m "${SELF%/*}")
  while [ -n "$folder" ]; do
    [ -z "$(find "$folder" -maxdepth 0 \( ! -uid 0 -o -perm /022 \) 2>/dev/null)" ] ||
      fail "sshd would refuse $SELF, since not only root can write to $folder; first run: chown root $folder; chmod go-w $folder"
    folder=${folder%/*}
  done
}

# sshd_setting NAME: its value in effect. Fails if sshd's configuration is not valid.
sshd_setting() {
  # Debian's sshd will not even read its configuration without this folder, which its service makes.
  mkdir -p /run/sshd
  try "validate sshd's configuration" sshd -T
  output=$(printf '%s\n' "$output" | sed -n "s/^$1 //p")
}

check_rivals() {
  sshd_setting authorizedkeyscommand
  # Match blocks and the service's own options do not show in that.
  rivals=$({
    [ "$output" = none ] || printf 'AuthorizedKeysCommand %s\n' "$output"
    grep -Eis '^[^#]*AuthorizedKeysCommand[ 	=]' "$SSHD_CONFIG" "$SSHD_CONFIG".d/*.conf \
      /etc/systemd/system/ssh*.service.d/*.conf /usr/lib/systemd/system/ssh*.service.d/*.conf
  } | grep -Ev "$SELF keys|Command[ 	=]+none\$" | tail -n 1)
  [ -z "$rivals" ] || fail "sshd can have one key command only, and has another; remove it first: $rivals"
  [ "$nss" = userdb ] || for cache in $CACHES; do
    [ ! -s "/etc/$cache" ] || [ "$(readlink "/etc/$cache")" = "$CURRENT/$cache" ] ||
      fail "/etc/$cache is another program's, perhaps nsscache's; stop that and remove its files first"
  done
}

reload_sshd() {
  if has_systemd; then
    systemctl try-reload-or-restart ssh.service 2>/dev/null || systemctl try-reload-or-restart sshd.service ||
      say 'reload sshd yourself'
  else
    sshd_setting pidfile
    pid=$(cat "$output" 2>/dev/null || :)
    if grep -qsx sshd "/proc/$pid/comm"; then kill -HUP "$pid"; else say 'found no running sshd to reload'; fi
  fi
}

set_up_sshd() {
  if grep -Eiq "^Include +($SSHD_CONFIG|sshd_config)\.d/\*\.conf" "$SSHD_CONFIG"; then
    mkdir -p "${SSHD_DROP_IN%/*}"
    printf '%s\n' "$KEY_LINES" | put "$SSHD_DROP_IN" 644
  elif ! grep -qF "$SELF keys" "$SSHD_CONFIG"; then
    # At the top, since a Match block runs to the end of the file.
    edit "$SSHD_CONFIG" awk -v lines="$(printf %s "$KEY_LINES" | tr '\n' '|')" \
      'BEGIN { sub(/\|/, "\n", lines); print lines } 1'
  fi
  sshd_setting authorizedkeyscommand
  [ "$output" = "$SELF keys %u" ] || fail "sshd's configuration overrides our key command with: $output"
  sshd_setting usepam
  if [ "$output" != yes ] || [ ! -f /etc/pam.d/sshd ]; then
    say 'sshd does not use PAM, so it will not create home directories'
  elif ! grep -qs '^[^#]*mkhomedir' /etc/pam.d/sshd /etc/pam.d/common-session /etc/pam.d/password-auth; then
    edit /etc/pam.d/sshd awk -v line="$HOME_LINE" '1; END { print line }'
  fi
  reload_sshd
}
