# Prints one user's SSH keys, with "UID:" before the first, unless a local account has the name. Reads /etc/passwd, and
# then the keys.
BEGIN {
  while ((status = getline line < "withdrawn-keys") > 0) withdrawn[line]
  if (status < 0 && is_sorted) exit 1
}
index($0, login ":") != 1 {
  if (FILENAME != "/etc/passwd" && (found || is_sorted && $1 "" > login "")) exit
  next
}
FILENAME == "/etc/passwd" { exit }
{
  found = 1
  key = substr($0, length(login $2) + 3)
  if (!((login ":" key) in withdrawn)) print (printed++ ? "" : $2 ":") key
}
