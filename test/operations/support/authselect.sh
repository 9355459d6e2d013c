#!/bin/sh
# A stand-in for authselect, which Debian does not have. It handles nsswitch.conf and no PAM files.
#
# It follows the source of authselect 1.2.6 (RHEL 8 and 9) and 1.5.0 (RHEL 10), chosen by /etc/authselect/version:
# - /etc/nsswitch.conf is a link to a file that is generated from the selected profile and its features.
# - 1.2 adds the maps of user-nsswitch.conf that the profile does not set. 1.5 does not read that file.
# - After an edit of the generated file, 1.2 refuses to write without --force. 1.5 overwrites the edit.
# - The exit code is 2 if nothing is selected, 3 if the check fails, and 4 if it refuses to overwrite.
set -eu
ETC=/etc/authselect
LAST_WRITTEN=/var/lib/authselect/nsswitch.conf
version=$(cat $ETC/version)

stop() { echo "$2" >&2 && exit "$1"; }
is_valid() { [ "$(readlink /etc/nsswitch.conf)" = $ETC/nsswitch.conf ] && cmp -s $ETC/nsswitch.conf $LAST_WRITTEN; }
need_selection() { [ -f $ETC/authselect.conf ] || stop 2 'Nothing is selected.'; }
folder_of() { case $1 in custom/*) echo "$ETC/$1" ;; *) echo "/usr/share/authselect/default/$1" ;; esac; }

# generate TEMPLATE FEATURE...
generate() {
  template=$1
  shift
  rules=
  for feature; do
    grep -qF "\"$feature\"" "$template" || stop 1 "The profile has no feature $feature."
    rules="$rules/\\{exclude if \"$feature\"\\}/d; s/\\{include if \"$feature\"\\}//"
    rules="$rules; s/\\{if \"$feature\":([^|}]*)[^}]*\\}/\\1/g;"
  done
  sed -E "$rules"'/\{include if/d; s/\{exclude if[^}]*\}//; s/\{if [^|}]*\|?([^}]*)\}/\1/g; s/ +$//' "$template" |
    awk -F: -v version="$version" -v user=$ETC/user-nsswitch.conf '
      { print; from_profile[$1] }
      END { if (version == "1.2") while ((getline < user) > 0) if (!($1 in from_profile)) print }'
}

# select_profile PROFILE FEATURE... [--force]
select_profile() {
  profile=$1 features='' force=''
  shift
  for word; do if [ "$word" = --force ]; then force=yes; else features="$features $word"; fi; done
  [ -d "$(folder_of "$profile")" ] || stop 2 "There is no profile $profile."
  [ -n "$force" ] || is_valid || [ "$version" = 1.5 ] || stop 4 'The configuration was changed by hand.'
  # shellcheck disable=SC2086 # Each feature is a word.
  text=$(generate "$(folder_of "$profile")/nsswitch.conf" $features)
  mkdir -p "${LAST_WRITTEN%/*}"
  printf '%s\n' "$text" | tee $LAST_WRITTEN >$ETC/nsswitch.conf
  ln -sfn $ETC/nsswitch.conf /etc/nsswitch.conf
  echo "$profile$features" >$ETC/authselect.conf
}

# shellcheck disable=SC2046 # The saved selection is a list of words.
case $* in
  'current --raw') need_selection && cat $ETC/authselect.conf ;;
  check) need_selection && { is_valid || stop 3 'The configuration is not valid.'; } ;;
  apply-changes) need_selection && select_profile $(cat $ETC/authselect.conf) ;;
  'select '*) shift && select_profile "$@" ;;
  'create-profile '*' --base-on '*)
    [ ! -e "$ETC/custom/$2" ] || stop 4 "The profile $2 exists."
    cp -rL "$(folder_of "$4")" "$ETC/custom/$2"
    ;;
  *) stop 1 "The stand-in does not know: $*" ;;
esac
