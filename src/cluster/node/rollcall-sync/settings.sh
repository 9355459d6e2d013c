# The settings that install saves and every run reads.

saved() { sed -n "s/^ROLLCALL_$1=//p" "$SETTINGS"; }

load_settings() {
  url=$(saved URL) token=$(saved TOKEN) groups=$(saved GROUPS) sudo_groups=$(saved SUDO_GROUPS) nss=$(saved NSS)
  trusted_names=$(saved TRUSTED_NAMES)
}

# For install. Without ROLLCALL_URL, the saved settings stand unless a variable replaces them.
read_environment() {
  url='' token='' groups='' sudo_groups='' nss='' trusted_names=''
  if [ -f "$SETTINGS" ]; then
    if [ -n "${ROLLCALL_URL-}" ]; then nss=$(saved NSS); else load_settings; fi
  fi
  url=${ROLLCALL_URL:-$url} token=${ROLLCALL_TOKEN:-$token} groups=${ROLLCALL_GROUPS-$groups}
  sudo_groups=${ROLLCALL_SUDO_GROUPS-$sudo_groups} nss=${ROLLCALL_NSS:-$nss}
  trusted_names=${ROLLCALL_TRUSTED_NAMES-$trusted_names}
  unset ROLLCALL_TOKEN
}

print_settings() {
  printf 'ROLLCALL_%s=%s\n' URL "$url" TOKEN "$token" GROUPS "$groups" SUDO_GROUPS "$sudo_groups" NSS "$nss" \
    TRUSTED_NAMES "$trusted_names"
}

ask_for_token() {
  trap 'stty echo' EXIT
  stty -echo
  printf 'SCIM token: ' >&2
  read -r token || :
  stty echo
  trap - EXIT
  echo >&2
}

check_settings() {
  [ "$(print_settings | wc -l)" = 6 ] || fail 'a setting holds a line break'
  url=${url%/}
  matches "$url" 'https?://[][A-Za-z0-9._:-]+(/[A-Za-z0-9._~-]+)*/api/organizations/[a-z0-9_-]+/scim/v2' ||
    fail 'ROLLCALL_URL must be the SCIM endpoint, such as https://id.example.org/api/organizations/acme/scim/v2'
  matches "$url" 'https:.*|http://(localhost|127(\.(25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])){3}|\[::1\])(:[0-9]+)?/.*' ||
    fail 'ROLLCALL_URL must be https, except on loopback: over plain http, anyone on the way could add accounts'
  matches "$token" '[A-Za-z0-9_-]+' || fail 'ROLLCALL_TOKEN must be a SCIM token'
  [ -n "$groups" ] || fail 'ROLLCALL_GROUPS must name the groups that may log in, or be * for everyone'
  matches "$nss" 'cache|userdb' || fail 'ROLLCALL_NSS must be cache or userdb'
  matches "$trusted_names" '( *%?[A-Za-z0-9_][A-Za-z0-9._-]* *(,|$))*' ||
    fail 'ROLLCALL_TRUSTED_NAMES must list POSIX names between commas, with % before a group, such as ops1,%helpdesk'
}
