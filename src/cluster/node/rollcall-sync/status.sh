# The status command.

remarks() {
  cat "$CURRENT/unknown"
  sed 's/^/left out /' "$CURRENT/left-out"
}

status() {
  need_install
  [ ! -r "$SETTINGS" ] || printf '%s\n' "Server:     $(saved URL)" "Groups:     $(saved GROUPS)" \
    "Sudo:       $(saved SUDO_GROUPS | sed 's/^$/nobody/')" "NSS:        $(saved NSS)"
  printf '%s\n' "Last sync:  $(cat "$STATE/synced" 2>/dev/null || echo never)" \
    "Users:      $(grep -cs '' "$CURRENT/passwd.cache" || :)" \
    "Last error: $(cat "$STATE/error" 2>/dev/null || echo none)"
  remarks 2>/dev/null || :
}
