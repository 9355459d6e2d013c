# Adds our NSS module to nsswitch.conf, and checks that it is still there.
#
# $HERE/nss-added.BACK-END lists the edits as "MAP MODULE [FILE]", so that uninstall undoes only those.
# The MODULE "whole-line" means that the file had no line for that map.

NSSWITCH=/etc/nsswitch.conf

nss_module() { if [ "$nss" = cache ]; then echo cache; else echo systemd; fi; }
library_path() { ldconfig -p | sed -n "s/^[[:space:]]*$1 .* => //p" | head -n 1; }
has_library() { [ -n "$(library_path "$1")" ]; }
first_user() { sed 's/:.*//; q' "$(admitted_file)"; }

# lists_module MAP FILE
lists_module() { grep -Eq "^$1:([^#]*[[:space:]}])?$(nss_module)([[:space:]#]|\$)" "$2"; }

list_missing_maps() {
  for map in passwd group shadow initgroups; do
    # An initgroups line is rare. Where there is one, it replaces the group line at login.
    [ $map != initgroups ] || grep -q ^initgroups: "$NSSWITCH" || continue
    lists_module $map "$NSSWITCH" || echo $map
  done
}

# add_module FILE: adds the module last, so that the machine's own sources answer first.
add_module() {
  module=$(nss_module)
  for map in $(list_missing_maps); do
    ! lists_module "$map" "$1" || continue
    echo "$map $module $1" >>"$HERE/nss-added.$nss"
    if ! grep -q "^$map:" "$1"; then
      echo "$map whole-line $1" >>"$HERE/nss-added.$nss"
      edit "$1" sed "\$a$map: files"
    fi
    # shellcheck disable=SC2016 # The build puts the awk program here.
    edit "$1" awk -v map="$map:" -v module="$module" "$(cat ./add-nss-module.awk)"
  done
}

# remove_module MAP MODULE FILE
remove_module() {
  [ -f "$3" ] || return 0
  if [ "$2" = whole-line ]; then
    edit "$3" sed "/^$1: files\$/d"
  else
    edit "$3" sed -E "s/^($1:[^#]*) $2([[:space:]#]|\$)/\1\2/"
  fi
}

# The checks that install makes before it changes anything.
check_nss_requirements() {
  if [ "$nss" = userdb ]; then
    # systemctl may be missing, but a library that reads the folder has its name inside.
    version=$(systemctl --version 2>/dev/null | sed -n '1s/^systemd \([0-9]*\).*/\1/p')
    if [ "${version:-249}" -lt 249 ] || ! grep -qF "$USERDB" "$(library_path libnss_systemd.so.2)"; then
      fail "this machine's systemd is older than version 249 and does not read $USERDB; install libnss-cache \
(on RHEL 8, build it from source) and repeat with ROLLCALL_NSS=cache, or upgrade the system"
    fi
  else
    for cache in $CACHES; do
      [ ! -s "/etc/$cache" ] || [ "$(readlink "/etc/$cache")" = "$CURRENT/$cache" ] ||
        fail "/etc/$cache is another program's, perhaps nsscache's; stop that program and remove its files first"
    done
  fi
}

set_up_nsswitch() { if uses_authselect; then set_up_authselect; else add_module "$NSSWITCH"; fi; }

# remove_from_nsswitch cache|userdb
remove_from_nsswitch() {
  [ -f "$HERE/nss-added.$1" ] || return 0
  while read -r map module file; do remove_module "$map" "$module" "${file:-$NSSWITCH}"; done <"$HERE/nss-added.$1"
  rm "$HERE/nss-added.$1"
  ! uses_authselect || authselect_or_warn apply-changes || :
}

# Prints each reason why the system would not find a directory user.
find_nss_problems() {
  module=$(nss_module) maps=$(list_missing_maps | xargs) login=$(first_user)
  if ! has_library "libnss_$module.so.2"; then
    echo "libnss-$module is not installed; install it again"
  elif [ -n "$maps" ]; then
    echo "$NSSWITCH does not list \"$module\" for: $maps; run \"$NAME install\", and correct any tool that rewrites the file"
  elif [ -n "$login" ] && ! getent passwd "$login" >/dev/null; then
    echo "the system does not find the user $login; check the passwd line of $NSSWITCH"
  fi
}

# A lock-out refuses logins through our own record of the user, which does nothing if another source answers first.
find_nss_warnings() {
  [ -s "$CURRENT/locks" ] && [ -s "$CURRENT/sources" ] || return 0
  cut -d: -f1 "$CURRENT/locks" | timeout 10 xargs getent passwd 2>/dev/null 9>&- | awk -F: -v config="$NSSWITCH" '
    FILENAME != "-" { is_explained[$3]; next }
    !($3 in is_explained) && $7 != "/usr/sbin/nologin" {
      print "UID " $3 " is locked out, but another source in " config " answers for it as " $1 " and may allow a login"
    }' /etc/passwd "$(admitted_file)" -
}
