# Stages the userdb records that changed, and prints the files to remove.
{ cut = index($0, ":{"); file = substr($0, 1, cut - 1); record = substr($0, cut + 1) }
FILENAME == present { old[file] = record; next }
old[file] != record { print record > (staged file); if (close(staged file)) exit 1 }
{ delete old[file] }
END { for (file in old) print file }
