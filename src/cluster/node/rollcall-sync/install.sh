# The install and uninstall commands.

check_packages() {
  missing='' needs_sudo=${sudo_groups:+ROLLCALL_SUDO_GROUPS}
  [ "$sudo" != yes ] || needs_sudo=ROLLCALL_SUDO
  for program in curl:curl awk:gawk flock:util-linux find:findutils sha256sum:coreutils sshd:openssh-server \
    ${needs_sudo:+visudo:sudo}; do
    has "${program%:*}" || missing="$missing ${program#*:}"
  done
  case $nss in
    cache) has_library libnss_cache.so.2 || missing="$missing libnss-cache" ;;
    userdb) has_library libnss_systemd.so.2 || missing="$missing libnss-systemd (systemd-libs on RHEL)" ;;
  esac
  listing /usr/lib*/security/pam_mkhomedir.so /lib*/security/pam_mkhomedir.so /lib/*/security/pam_mkhomedir.so |
    grep -q . || missing="$missing libpam-modules (pam on RHEL)"
  [ -z "$missing" ] || fail "first install these packages:$missing"
  [ -z "$needs_sudo" ] || grep -Eq '^[#@]includedir +/etc/sudoers\.d/?$' /etc/sudoers ||
    fail "$needs_sudo needs the line \"@includedir /etc/sudoers.d\" in /etc/sudoers"
}

# Leaves this script in $work/script. When it is piped into a shell there is no file, so it downloads one.
copy_self() {
  if [ "${-#*[sc]}" = "$-" ] && grep -qs "^NAME=$NAME\$" "$0"; then
    cp "$0" "$work/script"
  else
    request "download $NAME" "$(origin)/node/$NAME" "$work/script"
    [ "$(tail -n 1 "$work/script")" = 'main "$@"' ] || fail "cannot download $NAME: the server answered $output"
  fi
}

warn_of_lost_sudo() {
  [ -s "$SUDOERS" ] || return 0
  losers=$(awk -v old="$SUDOERS" '$1 !~ /^#[0-9]/ { next } FILENAME != old { keeps[$1] } !($1 in keeps) && !seen[$1]++' \
    "$new/sudoers" "$SUDOERS" | wc -l)
  [ "$losers" != 0 ] || return 0
  if [ "$sudo" = yes ]; then why='the machine group has no rule for them'; else why='ROLLCALL_SUDO=yes is not set'; fi
  say "warning: users who lose sudo on this machine: $losers, because $why"
}

install() {
  need_root
  read_environment
  [ -n "$nss" ] || if has_library libnss_cache.so.2; then nss=cache; else nss=userdb; fi
  check_packages
  check_nss_requirements
  check_sshd_requirements
  check_settings

  lock 60
  # A first install that fails leaves nothing behind. A repeated install changes nothing until it has a snapshot,
  # except that it saves a new credential.
  if [ -f "$SETTINGS" ]; then trap tidy EXIT; else trap remove_all EXIT; fi
  begin_sync
  copy_self
  ! is_enrolment_token || enrol
  fetch
  mkdir -p "$HERE" "${SELF%/*}"
  chmod 755 "$HERE"
  link_own_revoked_keys
  build
  # An empty group is fine, but a mistyped one must not look like success, or empty a working machine.
  [ -s "$new/passwd.cache" ] || [ ! -s "$new/unknown" ] || fail "nobody could log in: $(cat "$new/unknown")"

  ! is_enrolled || warn_of_lost_sudo
  mkdir -p "$HOOKS"
  put "$SELF" 755 <"$work/script"
  print_settings | put "$SETTINGS" 600
  inputs=$(inputs)
  set_up_nsswitch
  swap
  if [ "$nss" = cache ]; then remove_back_end userdb; else remove_back_end cache; fi
  note_made
  end_sync
  set_up_sshd
  verify_logins
  schedule
  trap tidy EXIT
  end_processes
  tidy
  trap - EXIT
  exec 9>&-
  start_hooks $HOOK_WAIT_SECONDS
  send_report always || :
  { cat "$STATE/logins" && background_findings; } | grep . >&2 || :
  [ ! -f "$STATE/error" ] || say "a part of the sync failed at $(cat "$STATE/error")"
  say "installed; users who can log in: $(($(count_users) - $(list_refused_users | wc -l)))"
}

remove_all() {
  unschedule
  rm -f "$SUDOERS" "$SUDOERS.new"
  remove_from_sshd
  remove_back_end cache
  remove_back_end userdb
  remove_authselect_profile
  [ ! -f "$SETTINGS" ] || rm -f "$SELF"
  # The hooks are the machine's own files.
  find "$HERE" -mindepth 1 -maxdepth 1 ! -path "$HOOKS" -exec rm -rf {} + 2>/dev/null || :
  for folder in "$HOOKS" "$HERE"; do rmdir "$folder" 2>/dev/null || :; done
  rm -rf "$STATE"
  flush_nscd
}

uninstall() {
  need_root
  lock 60
  ! has_watch || kill "$(cat "$WATCH_PID")" || :
  remove_all
  say 'uninstalled; home directories are kept'
}
