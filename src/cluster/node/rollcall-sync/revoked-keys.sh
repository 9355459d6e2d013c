# Writes the file of keys that sshd refuses for directory users, wherever else they are written.

# A link to the file that the machine's own RevokedKeys setting names. sshd reads only one file, so ours includes that one.
OWN_REVOKED_KEYS=$HERE/own-revoked-keys

write_revoked_keys() {
  : >"$new/revoked-keys" || return
  # sshd refuses every key if it cannot parse one line. A key that this OpenSSH cannot parse cannot log in either.
  if [ -s "$new/revoked-lines" ]; then
    ssh-keygen -lf "$new/revoked-lines" 2>/dev/null |
      awk 'FILENAME == "-" { parsed[$3]; next } $3 in parsed { print $1, $2 }' - "$new/revoked-lines" >"$new/revoked-keys" || return
  fi
  [ ! -L "$OWN_REVOKED_KEYS" ] || add_own_revoked_keys ||
    fail_later "cannot read the revoked keys in $(readlink "$OWN_REVOKED_KEYS")"
}

add_own_revoked_keys() {
  cat "$OWN_REVOKED_KEYS" >"$work/revoked" || return
  if [ "$(head -c 6 "$work/revoked" | tr -d '\000')" = SSHKRL ]; then
    ssh-keygen -q -k -u -f "$work/revoked" "$new/revoked-keys" && cp "$work/revoked" "$new/revoked-keys"
  else
    cat "$work/revoked" >>"$new/revoked-keys"
  fi
}

# Prints the file that sshd's global setting names, if any. The caller has read sshd's settings.
own_revoked_keys() { sshd_setting revokedkeys | sed '/^none$/d'; }

link_own_revoked_keys() {
  own=$(own_revoked_keys)
  if [ -n "$own" ] && is_enrolled; then link "$own" "$OWN_REVOKED_KEYS"; else rm -f "$OWN_REVOKED_KEYS"; fi
}
