# The install and uninstall commands.

has_library() { ldconfig -p | grep -qF "$1"; }

check_pieces() {
  missing=
  for piece in curl:curl awk:gawk flock:util-linux find:findutils sha256sum:coreutils sshd:openssh-server \
    ${sudo_groups:+visudo:sudo}; do
    has "${piece%:*}" || missing="$missing ${piece#*:}"
  done
  case $nss in
    cache) has_library libnss_cache.so.2 || missing="$missing libnss-cache" ;;
    userdb) has_library libnss_systemd.so.2 || missing="$missing libnss-systemd (systemd-libs on RHEL)" ;;
  esac
  listing /usr/lib*/security/pam_mkhomedir.so /lib*/security/pam_mkhomedir.so /lib/*/security/pam_mkhomedir.so |
    grep -q . || missing="$missing libpam-modules (pam on RHEL)"
  [ -z "$missing" ] || fail "first install these packages:$missing"
  [ -z "$sudo_groups" ] || grep -Eq '^[#@]includedir +/etc/sudoers\.d/?$' /etc/sudoers ||
    fail 'ROLLCALL_SUDO_GROUPS needs the line "@includedir /etc/sudoers.d" in /etc/sudoers'
}

# Leaves this script in $work/script. Piped into a shell it has no file, and asks the server for one.
copy_self() {
  if [ "${-#*[sc]}" = "$-" ] && grep -qs "^NAME=$NAME\$" "$0"; then
    cp "$0" "$work/script"
  else
    try "download $NAME" get "${url%/api/organizations/*}/node/$NAME" "$work/script"
    [ "$(tail -n 1 "$work/script")" = 'main "$@"' ] || fail "cannot download $NAME: the server answered $output"
  fi
}

install() {
  need_root
  url='' token='' groups='' sudo_groups='' nss=''
  if [ -f "$SETTINGS" ]; then
    if [ -n "${ROLLCALL_URL-}" ]; then nss=$(saved NSS); else load_settings; fi
  fi
  url=${ROLLCALL_URL:-$url} token=${ROLLCALL_TOKEN:-$token} groups=${ROLLCALL_GROUPS-$groups}
  sudo_groups=${ROLLCALL_SUDO_GROUPS-$sudo_groups} nss=${ROLLCALL_NSS:-$nss}
  unset ROLLCALL_TOKEN
  [ -n "$nss" ] || if has_library libnss_cache.so.2; then nss=cache; else nss=userdb; fi
  check_pieces
  check_folders
  [ -n "$token" ] || [ -z "$url" ] || [ ! -t 0 ] || ask_for_token
  check_settings
  check_rivals

  lock 60
  # A first install that fails leaves nothing behind. A later one changes nothing until it has a snapshot.
  if [ -f "$SETTINGS" ]; then trap tidy EXIT; else trap remove_all EXIT; fi
  begin_sync
  copy_self
  fetch
  mkdir -p "$HERE" "${SELF%/*}"
  chmod 755 "$HERE"
  build
  # An empty group is fine, but a mistyped one must not look like success, or empty a working machine.
  [ -s "$new/passwd.cache" ] || [ ! -s "$new/unknown" ] || fail "nobody could log in: $(cat "$new/unknown")"

  put "$SELF" 755 <"$work/script"
  print_settings | put "$SETTINGS" 600
  inputs=$(inputs)
  set_up_nss
  swap
  if [ "$nss" = cache ]; then remove_back_end userdb; else remove_back_end cache; fi
  note_made
  end_sync
  first=$(sed 's/:.*//; q' "$CURRENT/passwd.cache")
  [ -z "$first" ] || getent passwd "$first" >/dev/null ||
    fail "the system does not find $first, although the files are written; check /etc/nsswitch.conf"
  set_up_sshd
  schedule
  trap tidy EXIT
  say "installed; users who can log in: $(wc -l <"$CURRENT/passwd.cache")"
}

remove_all() {
  if [ -f "$UNITS.timer" ]; then
    systemctl disable --now "$NAME.timer" 2>/dev/null || :
    rm -f "$UNITS.timer" "$UNITS.service"
    systemctl daemon-reload 2>/dev/null || :
  fi
  rm -f "$CRONTAB" "$SUDOERS" "$SUDOERS.new"
  [ ! -f /etc/pam.d/sshd ] || edit /etc/pam.d/sshd sed "/ # $NAME\$/d"
  had_key_command=$(grep -ls "$SELF keys" "$SSHD_DROP_IN" "$SSHD_CONFIG" || :)
  rm -f "$SSHD_DROP_IN"
  [ ! -f "$SSHD_CONFIG" ] || edit "$SSHD_CONFIG" sed "\\|^AuthorizedKeysCommand $SELF keys|,+1d"
  remove_back_end cache
  remove_back_end userdb
  [ ! -f "$SETTINGS" ] || rm -f "$SELF"
  rm -rf "$HERE" "$STATE"
  [ -z "$had_key_command" ] || (sshd_setting pidfile && reload_sshd) || say 'reload sshd once that is mended'
}

uninstall() {
  need_root
  lock 60
  remove_all
  say 'uninstalled; home directories are kept'
}
