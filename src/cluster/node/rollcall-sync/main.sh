#!/bin/sh
# rollcall-sync: keeps this machine's accounts, groups and SSH keys in step with a Rollcall directory.
#
# A sync builds a whole new generation of files under $HERE, and then repoints one link, $CURRENT.
# Directory text is only ever data to awk. Nothing runs before the last line, so a cut-off copy is harmless.
set -eu
umask 022
export LC_ALL=C PATH="${PATH:+$PATH:}/usr/sbin:/usr/bin:/sbin:/bin"

. ./common.sh
. ./settings.sh
. ./fetch.sh
. ./facts.sh
. ./questions.sh
. ./build.sh
. ./sudo.sh
. ./nss.sh
. ./nsswitch.sh
. ./authselect.sh
. ./run.sh
. ./sshd.sh
. ./schedule.sh
. ./install.sh
. ./keys.sh
. ./status.sh

usage() {
  cat <<END
Usage: $NAME install | run | keys USER | status | check | uninstall

install reads these variables. Without ROLLCALL_URL, it keeps those of the last install that are not set.
  ROLLCALL_URL               the organization's SCIM endpoint
  ROLLCALL_TOKEN             a SCIM token; asked for at a terminal if it is not set
  ROLLCALL_GROUPS            the groups that may log in, between commas, or * for everyone
  ROLLCALL_SUDO_GROUPS       optional: the groups whose members may run anything as root
  ROLLCALL_TRUSTED_NAMES     optional: users and %groups that may take rights which this machine gives to their names
  ROLLCALL_NSS               optional: cache (libnss-cache) or userdb (libnss-systemd)
  ROLLCALL_KEEP_KEY_COMMAND  optional: yes to keep another program's sshd key command working beside ours
END
}

main() {
  trap 'exit 1' HUP INT TERM
  case $#:${1-} in
    1:install | 1:run | 1:status | 1:check | 1:uninstall | 2:keys) command=$1 && shift && "$command" "$@" ;;
    *:keys-or) [ $# -gt 2 ] && shift && keys_or "$@" ;;
    1:help | 1:--help | 1:-h) usage ;;
    *) usage >&2 && exit 2 ;;
  esac
}

main "$@"
