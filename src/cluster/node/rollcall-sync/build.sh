# Builds a generation: a folder with every file that one snapshot gives.

# listing FILE...: changes when any of them does.
listing() { find -L "$@" -printf '%p %s %m %T@\n' 2>/dev/null || :; }

# Checksums of what a generation is made from, beside the snapshot, and of what was made. If either changes, the next run
# builds again even though the directory is the same.
# shellcheck disable=SC2086 # The list is split into words.
inputs() { { print_settings && cat "$work/local" && listing "$SELF" "$OWN_REVOKED_KEYS" $USERDB_FOLDERS; } | sha256sum; }
outputs() { listing "$CURRENT" /etc/passwd.cache* /etc/group.cache* /etc/shadow.cache* "$USERDB" "$SUDOERS" | sha256sum; }

write_accounts() {
  (cd "$new" && touch passwd.cache group.cache shadow.cache withdrawn-keys sudoers left-out unknown warnings conditions \
    clashes admitted withheld options lock-lines locks revoked-lines "$work/keys") &&
    foreign_userdb_records >"$work/records" &&
    ask_questions &&
    awk -F: -v new="$new" -v current="$CURRENT" -v snapshot="$work/snapshot" -v keys_file="$work/keys" \
      "$(cat ./values.awk ./previous.awk ./facts.awk ./guards.awk ./shells.awk ./sudo-rules.awk ./machine-rules.awk ./accounts.awk)" \
      "$work/local" "$work/records" "$new/answers" "$work/answers" "$work/snapshot" &&
    write_revoked_keys
}

# These two compare the new generation with the earlier ones.
write_holders() (
  cd "$new" &&
    awk -F: -v current="$CURRENT" -v work="$work" "$(cat ./previous.awk ./holders.awk)" \
      conditions passwd.cache group.cache >holders
)

write_user_changes() (
  cd "$new" && touch "$work/served" "$work/events" &&
    awk -F: -v current="$CURRENT" -v served="$STATE/served" -v work="$work" "$(cat ./user-changes.awk)" \
      options lock-lines admitted passwd.cache withheld
)

build() {
  try 'write the accounts' mktemp -d "$HERE/generation.XXXXXX"
  new=$output
  try 'use the snapshot' write_accounts
  try 'write the accounts' side_by_side write_user_changes write_holders stage_keys "stage_$nss"
  check_sudoers
  # A first install has nobody to remove, so it need not go on after a failure.
  [ -f "$SETTINGS" ] || [ ! -s "$work/failures" ] || fail "$(failures)"
  note "$new/checksum" "$checksum"
  chgrp --reference=/etc/shadow "$new"/shadow.cache* 2>/dev/null || :
  chmod o= "$new"/shadow.cache* "$new/sudoers" "$new/answers"
  chmod 755 "$new"
  try 'write the accounts' sync "$new"/* "$new" "$work/served"
}
