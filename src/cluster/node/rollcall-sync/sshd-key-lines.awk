# Copies sshd_config without the two lines that we wrote, and puts ENVIRON["KEY_LINES"] at the top. They go there
# because a Match block runs to the end of the file.
BEGIN { if (ENVIRON["KEY_LINES"] != "") print ENVIRON["KEY_LINES"] }
$1 == "AuthorizedKeysCommand" && $2 == self { subcommand = $3; next }
# Somebody may have deleted our second line, or added lines before it.
subcommand != "" && tolower($1) ~ /^(match|authorizedkeyscommand|authorizedkeyscommanduser)(=|$)/ {
  is_ours = $1 == "AuthorizedKeysCommandUser" && ($2 == "nobody" || subcommand == "keys-or")
  subcommand = ""
  if (is_ours) next
}
{ print }
