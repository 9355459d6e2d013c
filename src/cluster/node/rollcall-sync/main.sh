#!/bin/sh
# rollcall-sync: keeps this machine's accounts, groups and SSH keys in step with a Rollcall directory.
#
# A sync builds a whole new generation of files under $HERE, and then repoints one link, $CURRENT.
# Directory text is only ever treated as data. Nothing is changed before the last line, so a cut-off copy is harmless.
set -eu
umask 022
export LC_ALL=C PATH="${PATH:+$PATH:}/usr/sbin:/usr/bin:/sbin:/bin"

. ./common.sh
. ./keys.sh

# sshd runs this at each login, and reading the rest of the script would take a good part of its time.
if [ $# = 2 ] && [ "$1" = keys ]; then
  keys "$2"
  exit
fi

. ./settings.sh
. ./requests.sh
. ./enrol.sh
. ./fetch.sh
. ./facts.sh
. ./questions.sh
. ./build.sh
. ./sudo.sh
. ./revoked-keys.sh
. ./nss.sh
. ./nsswitch.sh
. ./authselect.sh
. ./end-processes.sh
. ./hooks.sh
. ./report.sh
. ./run.sh
. ./watch.sh
. ./sshd.sh
. ./sshd-match.sh
. ./schedule.sh
. ./install.sh
. ./status.sh

usage() {
  cat <<END
Usage: $NAME install | run | watch | keys USER | status | check | uninstall | --version

install reads these variables. Without ROLLCALL_URL, it keeps those of the last install that are not set.
  ROLLCALL_URL               the server's address, such as https://id.example.org
  ROLLCALL_TOKEN             an enrolment token; asked for at a terminal if it is not set
  ROLLCALL_SUDO              optional: yes to apply the sudo rules of the machine group
  ROLLCALL_TRUSTED_NAMES     optional: users and %groups that may take rights which this machine gives to their names
  ROLLCALL_NSS               optional: cache (libnss-cache) or userdb (libnss-systemd)
  ROLLCALL_KEEP_KEY_COMMAND  optional: yes to keep another program's sshd key command working beside ours

To use a SCIM token instead of enrolling, give it in ROLLCALL_TOKEN and the SCIM endpoint in ROLLCALL_URL, with these:
  ROLLCALL_GROUPS            the groups that may log in, between commas, or * for everyone
  ROLLCALL_SUDO_GROUPS       optional: the groups whose members may run anything as root
END
}

main() {
  command=${1-} is_interrupted=''
  trap 'is_interrupted=yes; exit 1' HUP INT TERM
  case $#:${1-} in
    1:install | 1:watch | 1:status | 1:check | 1:uninstall) "$command" ;;
    1:run) sync_once run ;;
    1:--version) echo "$NAME $VERSION" ;;
    # The script and what it installs call the next five.
    1:run-unless-watching) run_unless_watching ;;
    1:watch-wait) watch_wait ;;
    2:watch-sync) sync_once "$2" ;;
    2:run-hook) run_hook "$2" ;;
    *:keys-or) [ $# -gt 2 ] && shift && keys_or "$@" ;;
    1:help | 1:--help | 1:-h) usage ;;
    *) usage >&2 && exit 2 ;;
  esac
}

main "$@"
