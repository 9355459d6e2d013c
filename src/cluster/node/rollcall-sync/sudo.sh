# Checks and installs the sudo rules of a generation. A fault here never keeps a user, or a rule, that should be gone.

check_sudoers() {
  [ -s "$new/sudoers" ] || return 0
  if ! complaint=$(timeout 30 visudo -cf "$new/sudoers" 2>&1 9>&-); then
    fail_later "cannot validate the sudoers file with visudo, so nobody new is given sudo: $complaint"
  elif [ ! -f "$work/no-new-sudo" ]; then
    return 0
  fi
  try 'write the sudoers file' drop_new_sudo_rules
}

# Leaves only the rules that are installed already. Each rule is one line, and those lines have passed visudo.
drop_new_sudo_rules() {
  { grep -sFxf "$SUDOERS" "$new/sudoers" || :; } >"$work/sudoers" && cp "$work/sudoers" "$new/sudoers"
}

swap_sudoers() {
  if [ -s "$new/sudoers" ]; then
    if (put "$SUDOERS" 440 <"$new/sudoers"); then return; fi
    fail_later "cannot write $SUDOERS"
    # The installed file may stay if it has no rule that should be gone.
    grep -s '^#[0-9]' "$SUDOERS" | grep -qvFxf "$new/sudoers" || return 0
  fi
  rm -f "$SUDOERS" || fail_later "cannot remove $SUDOERS, so its rules still apply"
}
