# Rules for single values, shared by the programs that read a snapshot.
function is_name(text) { return text ~ /^[A-Za-z0-9_][A-Za-z0-9._-]*$/ && text ~ /[^0-9]/ && length(text) < 33 }
function is_id(text) { return text ~ /^[1-9][0-9][0-9]+$/ && text + 0 < 4294967295 && text !~ /^6553[45]$/ }

# The path without doubled slashes or a slash at its end.
function clean_path(path) {
  if (index(path, "//")) gsub(/\/\/+/, "/", path)
  if (path != "/" && substr(path, length(path)) == "/") return substr(path, 1, length(path) - 1)
  return path
}

# "/home" for "/home/ann", and "" for "/home".
function folder_of(path) {
  sub(/\/[^\/]*$/, "", path)
  return path
}
