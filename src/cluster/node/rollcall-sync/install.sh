# The install and uninstall commands.

check_packages() {
  missing=
  for program in curl:curl awk:gawk flock:util-linux find:findutils sha256sum:coreutils sshd:openssh-server \
    ${sudo_groups:+visudo:sudo}; do
    has "${program%:*}" || missing="$missing ${program#*:}"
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

# Leaves this script in $work/script. When it is piped into a shell there is no file, so it downloads one.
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
  read_environment
  [ -n "$nss" ] || if has_library libnss_cache.so.2; then nss=cache; else nss=userdb; fi
  check_packages
  check_nss_requirements
  check_sshd_requirements
  [ -n "$token" ] || [ -z "$url" ] || [ ! -t 0 ] || ask_for_token
  check_settings

  lock 60
  # A first install that fails leaves nothing behind. A repeated install changes nothing until it has a snapshot.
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
  set_up_nsswitch
  swap
  if [ "$nss" = cache ]; then remove_back_end userdb; else remove_back_end cache; fi
  note_made
  end_sync
  set_up_sshd
  verify_logins
  schedule
  trap tidy EXIT
  grep . "$STATE/logins" >&2 || :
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
  rm -rf "$HERE" "$STATE"
  flush_nscd
}

uninstall() {
  need_root
  lock 60
  remove_all
  say 'uninstalled; home directories are kept'
}
