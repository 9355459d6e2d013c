# The sshd settings that apply to the directory users of an enrolled machine, and to no local account.
# machine-rules.awk writes the group that they match.

MATCH_BLOCKS="# $NAME: these two blocks apply to directory users only.
Match Group rollcall-users
  AuthorizedKeysFile none
Match Group rollcall-users,rollcall-home-keys
  RevokedKeys $CURRENT/revoked-keys"

# The caller has read the settings that sshd applies to the directory user $login.
find_match_problems() {
  remedy="run \"$NAME install\", and check that no Match block before ours sets it"
  [ "$(sshd_setting revokedkeys)" = "$CURRENT/revoked-keys" ] ||
    echo "sshd does not refuse revoked keys for $login, because RevokedKeys is not our file; $remedy"
  grep -qsx home-keys "$CURRENT/options" || [ "$(sshd_setting authorizedkeysfile)" = none ] ||
    echo "sshd takes keys from the home of $login, because AuthorizedKeysFile is not none; $remedy"
  [ -r "$CURRENT/revoked-keys" ] || echo "sshd refuses every directory user, because $CURRENT/revoked-keys is missing"
}

# The caller has read sshd's global settings.
find_match_warnings() {
  own=$(own_revoked_keys)
  [ -z "$own" ] || [ "$own" = "$(readlink "$OWN_REVOKED_KEYS")" ] ||
    printf '%s\n' "the keys in $own are not refused for directory users until you run \"$NAME install\""
}
