# Exchanges an enrolment token for a credential of this machine's own.

# Replaces $token with the credential. The enrolment token is written nowhere.
enrol() {
  hostname=$(uname -n)
  {
    echo "hostname:$hostname"
    # A clone under another name must not remove the original's record, and another server must not see the credential.
    if has_saved_credential && [ "$(saved URL) $(saved HOSTNAME)" = "$url $hostname" ]; then
      echo "replaces:$(saved TOKEN)"
    fi
  } >"$work/enrolment"
  request enrol "$url/api/machine/enrol" "$work/answer" --max-time 120 \
    --header 'Content-Type: text/plain' --data-binary "@$work/enrolment"
  [ "$output" = 201 ] || fail "cannot enrol: the server answered $output$(reason "$work/answer")"
  token=$(sed -n '/^credential:/ { s///p; q; }' "$work/answer")
  matches "$token" 'rollcall_machine_[A-Za-z0-9_-]+' ||
    fail 'cannot enrol: the answer holds no credential; is a proxy answering for the server?'
  ! has_saved_credential || save_credential
  say "enrolled as $hostname in the machine group $(sed -n 's/^machine-group://p' "$work/answer" | tr -d '[:cntrl:]')"
}

has_saved_credential() { grep -qs '^ROLLCALL_TOKEN=rollcall_machine_' "$SETTINGS"; }

# The server has just revoked the saved credential, so the new one must be kept even if the rest of the install fails.
save_credential() {
  {
    printf 'ROLLCALL_%s=%s\n' URL "$url" TOKEN "$token" HOSTNAME "$hostname"
    grep -Ev '^ROLLCALL_(URL|TOKEN|HOSTNAME)=' "$SETTINGS"
  } | put "$SETTINGS" 600
}
