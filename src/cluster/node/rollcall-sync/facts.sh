# Finds out which accounts the machine has, and to which names and numbers it gives rights. facts.awk lists the lines.

USERDB_FOLDERS='/run/userdb /run/host/userdb /usr/local/lib/userdb /usr/lib/userdb'
POLKIT_FOLDERS='/etc/polkit-1 /run/polkit-1 /usr/local/share/polkit-1/rules.d /usr/share/polkit-1/rules.d /var/lib/polkit-1'
# A package that finds a group of its name, from any NSS source, uses it. Each of these is as good as root.
RESERVED_GROUPS='sudo wheel disk docker podman lxd incus incus-admin libvirt libvirtd kvm microk8s snap_microk8s'

# shellcheck disable=SC2086 # The lists above are split into words.
write_local_facts() {
  {
    awk '{ print substr(FILENAME, 6) ":" $0 }' /etc/passwd /etc/group &&
      { grep -s ^GID_MIN /etc/login.defs | sed 's/^/login:/'; } &&
      sudoers_rights &&
      text_of $POLKIT_FOLDERS | awk "$(cat ./polkit-rights.awk)" &&
      text_of /etc/security/access.conf /etc/security/access.d | awk "$(cat ./access-rights.awk)" &&
      printf 'reserved:%s\n' $RESERVED_GROUPS &&
      list_as trusted "$trusted_names" && list_as sudo-group "$sudo_groups" &&
      { [ "$sudo" = no ] || echo sudo; } &&
      other_sources
  } >"$work/local"
}

# text_of PATH...: the lines of the configuration files at or under these paths.
text_of() {
  find -L "$@" -type f \( -name '*.rules' -o -name '*.pkla' -o -name '*.conf' \) -exec grep -ahs '' {} + 2>/dev/null
}

# list_as KIND LIST: a line for each entry of a list between commas.
list_as() { [ -z "$2" ] || printf '%s\n' "$2" | tr , '\n' | sed "s/^ */$1:/; s/ *\$//"; }

# sudo's own parser follows the includes and expands the aliases.
sudoers_rights() {
  [ -e /etc/sudoers ] || return 0
  # The file stays behind when sudo's package is removed.
  has sudo || has cvtsudoers || return 0
  if timeout 30 cvtsudoers -c /dev/null -e -f json /etc/sudoers >"$work/sudoers.json" 2>"$work/sudoers.error"; then
    awk -v ours="$SUDOERS" "$(cat ./sudoers-rights.awk)" "$work/sudoers.json"
  else
    echo sudoers-unreadable
    fail_later "cvtsudoers cannot read sudoers, so nobody new is added; see \"visudo -c\" $(head -n 1 "$work/sudoers.error")"
  fi
}

# The sources in nsswitch.conf whose accounts are neither ours nor in the files that we read.
other_sources() {
  known='files|systemd'
  if [ "$nss" = cache ] || [ "$(readlink /etc/passwd.cache)" = "$CURRENT/passwd.cache" ]; then known="$known|cache"; fi
  grep -q '^+' /etc/passwd /etc/group || known="$known|compat"
  awk -v known="^($known)\$" "$(cat ./nss-sources.awk)" /etc/nsswitch.conf 2>/dev/null || :
}

# The userdb records that are not ours. This reads every record, so only a build does it.
# shellcheck disable=SC2086
foreign_userdb_records() {
  find -L "$USERDB" $USERDB_FOLDERS \( -name '*.user' -o -name '*.group' \) -size +0 \
    -exec grep -LF "$MARK" {} + 2>/dev/null | sed 's|.*/|userdb:|'
}
