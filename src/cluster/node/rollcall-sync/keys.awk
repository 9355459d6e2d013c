# Prints one user's SSH keys, unless the name now belongs to another account.
index($0, login) != 1 { if (found) exit; next }
FILENAME == "/etc/passwd" || uid != "" && uid != $2 { exit }
{ found = 1; print substr($0, length(login $2) + 2) }
