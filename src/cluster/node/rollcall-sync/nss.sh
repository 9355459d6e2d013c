# The two NSS back ends, libnss-cache and userdb: writes their files and swaps them in.

# write_index FILE FIELD SUFFIX: for libnss-cache, sorted lines of one width: key, NUL, offset in bytes, NULs.
write_index() {
  awk -F: -v field="$2" "$(cat ./cache-index.awk)" "$new/$1" >"$work/index" && sort -T "$work" -o "$work/index" "$work/index" &&
    tr ' ' '\000' <"$work/index" >"$new/$1.$3"
}

stage_cache() {
  write_index passwd.cache 1 ixname && write_index passwd.cache 3 ixuid && write_index shadow.cache 1 ixname &&
    write_index group.cache 1 ixname && write_index group.cache 3 ixgid
}

# Writes the records that differ from those in $USERDB to $new/staged, and lists those to remove in $work/gone.
stage_userdb() {
  mkdir -p "$USERDB" "$new/staged" &&
    awk -F: -v mark="$MARK" "$(cat ./userdb-records.awk)" \
      "$new/shadow.cache" "$new/passwd.cache" "$new/group.cache" >"$work/wanted" &&
    (cd "$USERDB" && grep -rF "$MARK" >"$work/present" || [ $? = 1 ]) &&
    awk -v staged="$new/staged/" -v present="$work/present" "$(cat ./userdb-changes.awk)" "$work/present" "$work/wanted" >"$work/gone" &&
    { [ -z "$(ls -A "$new/staged")" ] || sync -f "$new"; }
}

swap_cache() {
  for cache in $CACHES; do link "$CURRENT/$cache" "/etc/$cache"; done
  # libnss-cache opens an index and then its file. Without one it reads the whole file, which is always right.
  # So the indexes that do not fit the new files are removed first, and lookups that have one open get time to finish.
  outdated=''
  for index in "$CURRENT"/*.ix*; do cmp -s "$index" "$new/${index##*/}" || outdated="$outdated $index"; done
  # shellcheck disable=SC2086 # The list is split into words.
  if [ -e "$CURRENT" ] && [ -n "$outdated" ]; then rm -f $outdated && sleep 0.2 9>&-; fi
  link "${new##*/}" "$CURRENT"
}

# systemd reads one file for each record, so the records are replaced one by one, after the keys. The users come after
# the groups, because sshd limits a user by their group.
swap_userdb() {
  link "${new##*/}" "$CURRENT"
  try "update $USERDB" find "$new/staged" -type f ! -name '*.user' -exec mv -ft "$USERDB" {} +
  try "update $USERDB" find "$new/staged" -type f -exec mv -ft "$USERDB" {} +
  (cd "$USERDB" && xargs -rd '\n' rm -f -- <"$work/gone")
}

# remove_back_end cache|userdb
remove_back_end() {
  remove_from_nsswitch "$1"
  if [ "$1" = cache ]; then
    find /etc/ -maxdepth 1 -lname "$CURRENT/*" -delete
  elif [ -d "$USERDB" ]; then
    grep -rlZF "$MARK" "$USERDB" | xargs -r0 rm -f
    rmdir "$USERDB" 2>/dev/null || :
  fi
}
