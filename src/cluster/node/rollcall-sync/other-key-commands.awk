# Prints SCOPE:FILE:USER:COMMAND for the key commands that other programs give sshd. The first line is the one
# that sshd would use without ours. The scope is one of:
#   service   an option on sshd's command line, found in the input files
#   global    a setting in the file "config" or in a file that it includes
#   match     a setting in a Match block
function remember(scope, file, keyword, value) {
  if (keyword == "authorizedkeyscommanduser") {
    if (!(scope in user)) user[scope] = value
  } else if (!(scope in command) && !(scope == "match" && value == "none")) {
    command[scope] = value
    source[scope] = file
  }
}
function read_config(file, scope, depth,  line, keyword, follows_ours) {
  while ((getline line < file) > 0) {
    gsub(/^[ \t]+|[ \t\r]+$/, "", line)
    keyword = tolower(line)
    sub(/[ \t=].*/, "", keyword)
    sub(/^[^ \t=]*[ \t=]*/, "", line)
    if (keyword == "match") {
      scope = tolower(line) == "all" ? "global" : "match"
      follows_ours = 0
    } else if (keyword == "include" && depth < 16) read_included(line, scope, depth + 1)
    else if (keyword == "authorizedkeyscommand") {
      follows_ours = index(line, self " keys") == 1
      if (!follows_ours) remember(scope, file, keyword, line)
    } else if (keyword == "authorizedkeyscommanduser") {
      if (!follows_ours) remember(scope, file, keyword, line)
      follows_ours = 0
    }
  }
  close(file)
}
function read_included(patterns, scope, depth,  count, pattern, i, list, file) {
  gsub(/"/, "", patterns)
  count = split(patterns, pattern, " ")
  for (i = 1; i <= count && pattern[i] !~ /^#/; i++) {
    # The shell expands the pattern, so it may hold nothing else that the shell would act on.
    if (pattern[i] !~ /^[][A-Za-z0-9_.\/*?@+-]+$/) continue
    list = "ls -d " (pattern[i] ~ /^\// ? "" : "/etc/ssh/") pattern[i] " 2>/dev/null"
    while ((list | getline file) > 0) read_config(file, scope, depth)
    close(list)
  }
}
# Reads -o "NAME VALUE", -o 'NAME=VALUE' or -oNAME=VALUE from a command line.
function read_option(keyword,  start, quote, value) {
  if (!(start = match(tolower($0), keyword "[ =]"))) return
  quote = substr($0, start - 1, 1)
  value = substr($0, start + RLENGTH)
  sub(quote ~ /["']/ ? quote ".*" : "[ \"'].*", "", value)
  # A systemd unit writes % as %%.
  if (FILENAME ~ /\.service\.d\//) gsub(/%%/, "%", value)
  remember("service", FILENAME, keyword, value)
}
function report(scope,  account) {
  if (!(scope in command) || command[scope] == "none") return
  account = scope in user ? user[scope] : "global" in user ? user["global"] : "nobody"
  print scope ":" source[scope] ":" account ":" command[scope]
}

!/^[ \t]*[#;]/ { read_option("authorizedkeyscommand"); read_option("authorizedkeyscommanduser") }
END {
  read_config(config, "global", 0)
  if (at_boot != "") read_config(at_boot, "global", 0)
  report("service")
  report("global")
  report("match")
}
