# On RHEL and Fedora, authselect generates nsswitch.conf. After a direct edit it refuses to work, or drops the edit.

AUTHSELECT_USER_FILE=/etc/authselect/user-nsswitch.conf
AUTHSELECT_PROFILE=/etc/authselect/custom/$NAME
# Holds the name of the profile that ours is a copy of.
AUTHSELECT_BASE=$HERE/authselect-base

# Sets $profile and $features to what is selected.
uses_authselect() {
  has authselect && [ -L "$NSSWITCH" ] && selection=$(authselect current --raw 2>/dev/null) || return 1
  read -r profile features <<END
$selection
END
}

authselect_is_valid() { authselect check >/dev/null 2>&1; }
authselect_or_warn() { output=$(authselect "$@" 2>&1) || { say "\"authselect $*\" failed: $output" && false; }; }

# Takes back edits that an earlier install made in the generated file, if authselect then accepts that file.
undo_direct_edits() {
  added=$HERE/nss-added.$nss
  [ -f "$added" ] || return 0
  if ! authselect_is_valid; then
    cp "$NSSWITCH" "$work/nsswitch.conf"
    while read -r map module file; do
      [ "${file:-$NSSWITCH}" != "$NSSWITCH" ] || remove_module "$map" "$module" "$NSSWITCH"
    done <"$added"
    authselect_is_valid || { edit "$NSSWITCH" cat "$work/nsswitch.conf" && return; }
  fi
  sed -i '\|/etc/authselect/|!d' "$added"
}

set_up_authselect() {
  undo_direct_edits
  [ -n "$(list_missing_maps)" ] || return 0
  authselect_is_valid ||
    fail 'files that authselect generates have been edited by hand; correct what "authselect check" reports first'

  # The user's file is the smaller change, but it counts only for maps that the profile does not set.
  if [ -f "$AUTHSELECT_USER_FILE" ]; then
    add_module "$AUTHSELECT_USER_FILE"
    try 'update nsswitch.conf through authselect' authselect apply-changes
    [ -n "$(list_missing_maps)" ] || return 0
  fi
  if [ "$profile" != "custom/$NAME" ]; then
    rm -rf "$AUTHSELECT_PROFILE"
    note "$AUTHSELECT_BASE" "$profile"
    # With links, the profile follows later updates to the PAM files of the original.
    try 'create an authselect profile' authselect create-profile "$NAME" --base-on "$profile" \
      --symlink-meta --symlink-pam --symlink-dconf
    say "selecting the authselect profile custom/$NAME, a copy of $profile with our NSS module added"
  fi
  add_module "$AUTHSELECT_PROFILE/nsswitch.conf"
  # shellcheck disable=SC2086 # Each feature is a word.
  try 'update nsswitch.conf through authselect' authselect select "custom/$NAME" $features
}

remove_authselect_profile() {
  [ -f "$AUTHSELECT_BASE" ] || return 0
  if uses_authselect && [ "$profile" = "custom/$NAME" ]; then
    # shellcheck disable=SC2086 # Each feature is a word.
    authselect_or_warn select "$(cat "$AUTHSELECT_BASE")" $features || return 0
  fi
  rm -rf "$AUTHSELECT_PROFILE"
}
