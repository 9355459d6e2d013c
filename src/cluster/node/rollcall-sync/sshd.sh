# Makes sshd ask this script for keys, and checks that it still does.

# sshd takes the first value that it reads, so this name sorts before other packages' drop-ins.
SSHD_DROP_IN=$SSHD_CONFIG.d/00-$NAME.conf
FORMER_SSHD_DROP_IN=$SSHD_CONFIG.d/$NAME.conf
# This file exists if the machine's owner has agreed to keep another key command beside ours.
KEEP_KEY_COMMAND=$HERE/keep-key-command
HOME_LINE="session optional pam_mkhomedir.so umask=0077 # $NAME"

# read_sshd_settings [OPTION...]: keeps the settings in effect in $sshd_settings. If the configuration is not
# valid, it fails and keeps sshd's error there.
read_sshd_settings() {
  # Debian's sshd will not even read its configuration without this folder, which its service makes.
  mkdir -p /run/sshd
  sshd_settings=$(sshd -T "$@" 2>&1 9>&-)
}

need_sshd_settings() { read_sshd_settings || fail "cannot validate sshd's configuration: $sshd_settings"; }

# sshd_setting NAME: OpenSSH 10.5 prints the names in mixed case, and older versions in lower case.
sshd_setting() { printf '%s\n' "$sshd_settings" | sed -n "s/^$1 //Ip"; }

sshd_has_drop_ins() { grep -Eiq "^Include +($SSHD_CONFIG|sshd_config)\.d/\*\.conf" "$SSHD_CONFIG"; }

# Copies sshd_config from standard input without the lines that we wrote before. Unless $1 is empty, it goes at the top, and
# an enrolled machine's Match blocks go at the end.
replace_our_lines() {
  config=$(KEY_LINES=$1 awk -v self="$SELF" "$(cat ./sshd-key-lines.awk)")
  # "Match all" ends our blocks, so that a line that somebody appends applies to everyone.
  ending=$(printf '\n%s\nMatch all' "$MATCH_BLOCKS")
  case $config in *"$ending"*) config=${config%%"$ending"*}${config#*"$ending"} ;; esac
  if [ -n "$1" ] && is_enrolled; then config=$config$ending; fi
  printf '%s\n' "$config"
}

# Prints the key commands of other programs, in the format that other-key-commands.awk describes.
list_other_key_commands() {
  set --
  for file in /etc/default/ssh /etc/sysconfig/sshd /etc/systemd/system/ssh*.service.d/*.conf \
    /usr/lib/systemd/system/ssh*.service.d/*.conf; do
    # A unit's drop-in in /etc replaces the one of the same name in /usr/lib.
    case $file in /usr/lib/*) [ ! -e "/etc/${file#/usr/lib/}" ] || continue ;; esac
    [ ! -f "$file" ] || set -- "$@" "$file"
  done
  # systemd puts its drop-in back at each boot, so it counts even while it is missing.
  at_boot=
  if [ -f /usr/lib/tmpfiles.d/20-systemd-userdb.conf ] && [ ! -e /etc/tmpfiles.d/20-systemd-userdb.conf ] &&
    [ ! -e "$SSHD_CONFIG.d/20-systemd-userdb.conf" ] && sshd_has_drop_ins; then
    at_boot=/usr/lib/systemd/sshd_config.d/20-systemd-userdb.conf
  fi
  awk -v self="$SELF" -v config="$SSHD_CONFIG" -v at_boot="$at_boot" "$(cat ./other-key-commands.awk)" "$@" /dev/null
}

# Sets $key_command and $key_user to what sshd should run. $other_scope, $other_file, $other_user and
# $other_command describe the first key command of another program, if there is one.
choose_key_command() {
  other_commands=$(list_other_key_commands)
  IFS=: read -r other_scope other_file other_user other_command <<END
$other_commands
END
  key_command="$SELF keys %u" key_user=nobody
  case $keep_key_command:$other_scope in
    yes:service | yes:global) key_command="$SELF keys-or %u $other_command" key_user=$other_user ;;
  esac
}

saved_keep_key_command() { if [ -e "$KEEP_KEY_COMMAND" ]; then echo yes; else echo no; fi; }

describe_other_key_command() {
  case $other_file in
    */20-systemd-userdb.conf) removal="switch it off with \"ln -sf /dev/null $SSHD_CONFIG.d/20-systemd-userdb.conf\"" ;;
    *) removal='remove it' ;;
  esac
  printf '%s\n' "$other_file gives sshd another key command ($other_command), and sshd can use only one; \
$removal, or keep both by running install with ROLLCALL_KEEP_KEY_COMMAND=yes"
}

# sshd runs no key command that anyone but root could replace, and says so only in its log.
find_unsafe_folder() {
  find_unsafe_paths "$(readlink -m "${SELF%/*}")" | while read -r folder; do
    echo "sshd refuses to run $SELF, because not only root can write to $folder; run: chown root $folder; chmod go-w $folder"
  done
}

# The checks that install makes before it changes anything.
check_sshd_requirements() {
  keep_key_command=${ROLLCALL_KEEP_KEY_COMMAND:-$(saved_keep_key_command)}
  case $keep_key_command in yes | no) ;; *) fail 'ROLLCALL_KEEP_KEY_COMMAND must be yes or no' ;; esac
  unsafe_folder=$(find_unsafe_folder)
  [ -z "$unsafe_folder" ] || fail "$unsafe_folder"
  need_sshd_settings
  choose_key_command
  [ -z "$other_command" ] || [ "$keep_key_command" = yes ] || fail "$(describe_other_key_command)"
}

reload_sshd() {
  if has_systemd; then
    systemctl try-reload-or-restart ssh.service 2>/dev/null || systemctl try-reload-or-restart sshd.service ||
      say 'could not reload sshd; reload it yourself'
  else
    pid=$(cat "$(sshd_setting pidfile)" 2>/dev/null || :)
    if grep -qsx sshd "/proc/$pid/comm"; then kill -HUP "$pid"; else say 'found no running sshd to reload'; fi
  fi
}

set_up_sshd() {
  if [ "$keep_key_command" = yes ]; then : >"$KEEP_KEY_COMMAND"; else rm -f "$KEEP_KEY_COMMAND"; fi
  key_lines="AuthorizedKeysCommand $key_command
AuthorizedKeysCommandUser $key_user"
  if sshd_has_drop_ins; then
    mkdir -p "${SSHD_DROP_IN%/*}"
    {
      # Only a Match block overrides the options of sshd's service. It would override other Match blocks too.
      [ -z "$other_commands" ] || matches "$other_commands" 'match:.*' || echo 'Match all'
      printf '%s\n' "$key_lines"
      ! is_enrolled || printf '%s\n' "$MATCH_BLOCKS"
    } | put "$SSHD_DROP_IN" 644
    key_lines=
  fi
  edit "$SSHD_CONFIG" replace_our_lines "$key_lines"
  rm -f "$FORMER_SSHD_DROP_IN"

  need_sshd_settings
  if [ "$(sshd_setting usepam)" != yes ] || [ ! -f /etc/pam.d/sshd ]; then
    say 'sshd does not use PAM, so it will not create home directories'
  elif ! grep -qs '^[^#]*mkhomedir' /etc/pam.d/sshd /etc/pam.d/common-session /etc/pam.d/password-auth; then
    edit /etc/pam.d/sshd awk -v line="$HOME_LINE" '1; END { print line }'
  fi
  reload_sshd
}

remove_from_sshd() {
  [ ! -f /etc/pam.d/sshd ] || edit /etc/pam.d/sshd sed "/ # $NAME\$/d"
  grep -qs "$SELF keys" "$SSHD_DROP_IN" "$FORMER_SSHD_DROP_IN" "$SSHD_CONFIG" || return 0
  rm -f "$SSHD_DROP_IN" "$FORMER_SSHD_DROP_IN"
  [ ! -f "$SSHD_CONFIG" ] || edit "$SSHD_CONFIG" replace_our_lines ''
  if read_sshd_settings; then reload_sshd; else say "correct sshd's configuration and reload it: $sshd_settings"; fi
}

# Prints each reason why sshd would not take a directory user's key.
find_sshd_problems() {
  find_unsafe_folder
  keep_key_command=$(saved_keep_key_command)
  choose_key_command
  case $keep_key_command:$other_scope in no:service | no:global) describe_other_key_command ;; esac

  # Asks what applies to a real user, since a Match block can change it. The address is only compared with patterns.
  login=$(first_user)
  set -- -C "user=${login:-nobody},host=client.invalid,addr=192.0.2.1,laddr=192.0.2.2,lport=22"
  [ "$other_scope" != service ] ||
    set -- "$@" -o "AuthorizedKeysCommand $other_command" -o "AuthorizedKeysCommandUser $other_user"
  if ! read_sshd_settings "$@"; then
    printf '%s\n' "sshd's configuration is not valid: $(printf %s "$sshd_settings" | tr '\r\n' '  ')"
    return
  fi
  in_effect=$(sshd_setting authorizedkeyscommand)
  [ "$in_effect" = "$key_command" ] ||
    printf '%s\n' "sshd's key command is \"$in_effect\" and should be \"$key_command\"; run \"$NAME install\""
  account=$(sshd_setting authorizedkeyscommanduser)
  [ "$account" = %u ] || [ "$in_effect" = none ] || id -u -- "$account" >/dev/null 2>&1 ||
    echo "sshd runs its key command as $account, and there is no such account"
  [ -z "$login" ] || ! has_saved_credential || find_match_problems
}

# Prints "USER SETTING" for each directory user whom AllowUsers, AllowGroups, DenyUsers or DenyGroups refuses.
list_refused_users() {
  rules=$(printf '%s\n' "$sshd_settings" | grep -Ei '^(allow|deny)(users|groups) ') || return 0
  RULES=$rules awk -F: "$(cat ./refused-users.awk)" /etc/group "$CURRENT/group.cache" "$(admitted_file)"
}

find_sshd_warnings() {
  read_sshd_settings || return 0
  list_refused_users | awk '
    !count[$2]++ { example[$2] = $1 }
    END { for (name in count) print name " in sshd_config refuses " count[name] " of the users, such as " example[name] }'
  [ "$(sshd_setting pubkeyauthentication)" = yes ] || echo 'sshd takes no keys, because PubkeyAuthentication is off'
  if has_saved_credential; then find_match_warnings && return; fi
  home_keys=$(sshd_setting authorizedkeysfile)
  [ "$home_keys" = none ] ||
    printf '%s\n' "a key that is deleted in Rollcall still logs in if the user has a copy in ${home_keys%% *}"
}

# keys-or USER COMMAND...: a directory user's keys come from Rollcall alone, and anyone else's from the command.
keys_or() {
  uid=$(id -u -- "$1" 2>/dev/null || :)
  if grep -F -- "$1:x:$uid:" "$CURRENT/passwd.cache" | LOGIN=$1 awk -F: -v uid="$uid" '
    $1 ":" == ENVIRON["LOGIN"] ":" { ours = FILENAME != "/etc/passwd" && $3 == uid; exit }
    END { exit !ours }' /etc/passwd -; then
    keys "$1"
  elif [ $# = 2 ]; then
    # sshd gives the user's name to a command that is written without arguments, as SSSD's usually is.
    exec "$2" "$1"
  else
    shift
    exec "$@"
  fi
}
