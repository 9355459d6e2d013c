# Builds a generation: a folder with every file that one snapshot gives.

# The machine's own accounts, and whom it gives privileges, each line after the name of its file.
write_local_facts() {
  set -- /etc/passwd /etc/group
  for file in /etc/login.defs /etc/sudoers /etc/sudoers.d/*; do
    # Not what a killed run left of ours, or other files that sudo passes over.
    case $file in "$SUDOERS" | /etc/sudoers.d/*.* | *~) continue ;; esac
    [ ! -f "$file" ] || set -- "$@" "$file"
  done
  awk '{ split(FILENAME, part, "[/.]"); print part[3] ":" $0 }' "$@" >"$work/local"
}

# listing FILE...: changes when any of them does.
listing() { find -L "$@" -printf '%p %s %m %T@\n' 2>/dev/null || :; }

# What a generation is made from, beside the snapshot; and what was made. A 304 is enough only while both stand.
inputs() {
  { print_settings && cat "$work/local" && listing "$SELF" /run/userdb /usr/lib/userdb; } | sha256sum
}
outputs() { listing "$CURRENT" /etc/passwd.cache* /etc/group.cache* /etc/shadow.cache* "$USERDB" "$SUDOERS" | sha256sum; }

# Checks every line of the snapshot, leaves out what clashes with the machine, and writes the rest to $new.
write_accounts() {
  find -L "$USERDB" /run/userdb /usr/lib/userdb \( -name '*.user' -o -name '*.group' \) -size +0 \
    -exec grep -LF "$MARK" {} + 2>/dev/null | sed 's|.*/|userdb:|' >"$work/records"
  (cd "$new" && touch passwd.cache group.cache shadow.cache keys sudoers left-out unknown) &&
    awk -F: -v new="$new/" -v holders="$CURRENT/holders" -v snapshot="$work/snapshot" "$(cat ./accounts.awk)" "$work/local" "$work/records" "$work/snapshot"
}

# Lists the id that last had each name, so that someone who is away for a while is no newcomer on their return.
write_holders() {
  (cd "$new" && awk -F: -v old="$CURRENT/holders" "$(cat ./holders.awk)" passwd.cache group.cache >holders)
}

build() {
  try 'write the accounts' mktemp -d "$HERE/generation.XXXXXX"
  new=$output
  try 'use the snapshot' write_accounts
  try 'write the accounts' side_by_side write_holders "stage_$nss"
  [ ! -s "$new/sudoers" ] || try 'validate the sudoers file' visudo -cf "$new/sudoers"
  note "$new/checksum" "$checksum"
  chgrp --reference=/etc/shadow "$new"/shadow.cache* 2>/dev/null || :
  chmod o= "$new"/shadow.cache* "$new/sudoers"
  chmod 755 "$new"
  try 'write the accounts' sync "$new"/* "$new"
}
