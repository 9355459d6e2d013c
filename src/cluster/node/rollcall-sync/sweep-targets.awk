# Prints UID:NAME:new for each user whose processes are to be ended for the first time, and UID:NAME: for the other lock-outs.
# The input is the pending list and the locks (UID:NAME…), and then the users whom the server admits (passwd lines).
FILENAME == pending { name[$1] = $2; is_new[$1]; next }
FILENAME ~ /locks$/ { if ($2 != "") name[$1] = $2; next }
{ delete name[$3] }
END { for (uid in name) if (uid ~ /^[1-9][0-9]+$/ && uid + 0 >= 500) print uid ":" name[uid] ":" (uid in is_new ? "new" : "") }
