# The settings that install saves and every run reads.

saved() { sed -n "s/^ROLLCALL_$1=//p" "$SETTINGS"; }

clear_settings() { url='' token='' groups='' sudo_groups='' nss='' trusted_names='' sudo=no hostname=''; }

load_settings() {
  clear_settings
  while read_line; do
    case ${line%%=*} in
      ROLLCALL_URL) url=${line#*=} ;;
      ROLLCALL_TOKEN) token=${line#*=} ;;
      ROLLCALL_GROUPS) groups=${line#*=} ;;
      ROLLCALL_SUDO_GROUPS) sudo_groups=${line#*=} ;;
      ROLLCALL_NSS) nss=${line#*=} ;;
      ROLLCALL_TRUSTED_NAMES) trusted_names=${line#*=} ;;
      ROLLCALL_SUDO) sudo=${line#*=} ;;
      ROLLCALL_HOSTNAME) hostname=${line#*=} ;;
    esac
  done <"$SETTINGS"
}

# An editor may have left the last line without a line break.
read_line() { IFS= read -r line || [ -n "$line" ]; }

print_settings() {
  printf 'ROLLCALL_%s=%s\n' URL "$url" TOKEN "$token" GROUPS "$groups" SUDO_GROUPS "$sudo_groups" NSS "$nss" \
    TRUSTED_NAMES "$trusted_names" SUDO "$sudo" HOSTNAME "$hostname"
}

is_enrolment_token() { [ "${token#rollcall_enrol_}" != "$token" ]; }
# Also true during an install that is about to enrol.
is_enrolled() { [ "${token#rollcall_machine_}" != "$token" ] || is_enrolment_token; }

origin() { printf '%s\n' "${url%/api/organizations/*}"; }

# For install. Without ROLLCALL_URL, the saved settings stand unless a variable replaces them.
read_environment() {
  if [ -f "$SETTINGS" ]; then load_settings; else clear_settings; fi
  [ -z "${ROLLCALL_URL-}" ] || url=$ROLLCALL_URL token='' groups='' sudo_groups='' sudo=no
  url=${url%/} token=${ROLLCALL_TOKEN:-$token}
  unset ROLLCALL_TOKEN
  [ -n "$token" ] || [ -z "$url" ] || [ ! -t 0 ] || ask_for_token
  if is_enrolled; then
    url=$(origin) groups='' sudo_groups=''
  else
    sudo=no hostname=''
    [ -z "${ROLLCALL_URL-}" ] || trusted_names=''
  fi
  groups=${ROLLCALL_GROUPS-$groups} sudo_groups=${ROLLCALL_SUDO_GROUPS-$sudo_groups} sudo=${ROLLCALL_SUDO:-$sudo}
  nss=${ROLLCALL_NSS:-$nss} trusted_names=${ROLLCALL_TRUSTED_NAMES-$trusted_names}
}

ask_for_token() {
  trap 'stty echo' EXIT
  stty -echo
  case $url in */scim/v2) printf 'SCIM token: ' ;; *) printf 'Enrolment token: ' ;; esac >&2
  read -r token || :
  stty echo
  trap - EXIT
  echo >&2
}

check_settings() {
  [ "$(print_settings | wc -l)" = 8 ] || fail 'a setting holds a line break'
  matches "$token" '[A-Za-z0-9_-]+' || fail 'ROLLCALL_TOKEN must be an enrolment token or a SCIM token'
  server='https?://[][A-Za-z0-9._:-]+(/[A-Za-z0-9._~-]+)*'
  if is_enrolled; then check_enrolment_settings; else check_scim_settings; fi
  matches "$url/" 'https:.*|http://(localhost|127(\.(25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])){3}|\[::1\])(:[0-9]+)?/.*' ||
    fail 'ROLLCALL_URL must be https, except on loopback: over plain http, anyone on the way could add accounts'
  case $nss in cache | userdb) ;; *) fail 'ROLLCALL_NSS must be cache or userdb' ;; esac
  matches "$trusted_names" '( *%?[A-Za-z0-9_][A-Za-z0-9._-]* *(,|$))*' ||
    fail 'ROLLCALL_TRUSTED_NAMES must list POSIX names between commas, with % before a group, such as ops1,%helpdesk'
}

check_enrolment_settings() {
  matches "$url" "$server" || fail "ROLLCALL_URL must be the server's address, such as https://id.example.org"
  [ -z "$groups" ] ||
    fail 'ROLLCALL_GROUPS is only for a SCIM token: on an enrolled machine, the machine group decides who may log in'
  [ -z "$sudo_groups" ] || fail "ROLLCALL_SUDO_GROUPS is only for a SCIM token: on an enrolled machine, the machine \
group holds the sudo rules, and ROLLCALL_SUDO=yes applies them"
  case $sudo in yes | no) ;; *) fail 'ROLLCALL_SUDO must be yes or no' ;; esac
}

check_scim_settings() {
  matches "$url" "$server/api/organizations/[a-z0-9_-]+/scim/v2" || fail "ROLLCALL_URL must be the SCIM endpoint, such as \
https://id.example.org/api/organizations/acme/scim/v2, unless ROLLCALL_TOKEN is an enrolment token"
  [ -n "$groups" ] || fail 'ROLLCALL_GROUPS must name the groups that may log in, or be * for everyone'
  [ "$sudo" = no ] || fail 'ROLLCALL_SUDO is only for an enrolment token; with a SCIM token, use ROLLCALL_SUDO_GROUPS'
}
