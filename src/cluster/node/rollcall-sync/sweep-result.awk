# Reads the files targets, shared and found of the last round of a sweep, and then the locks in force (UID:NAME:ID).
# Prints the findings. Writes the lock-outs that are carried out to "confirmed", and the unfinished users to "unfinished".
FILENAME == "targets" { name[$1] = $2; next }
FILENAME == "shared" { shared[$1]; next }
FILENAME == "found" {
  if ($1 == "end") running[$2]++
  else if (spared_count[$2]++ < 5) spared[$2] = spared[$2] ", " $4 " (" $3 ")"
  next
}
$2 == "" || $1 in name && !($1 in running) { print $3 > "confirmed" }
$2 != "" && !($1 in name) { print "warning: The lock-out of " $2 " is not carried out, because UID " $1 " is admitted." }
END {
  for (uid in name) {
    if (uid in shared) {
      if (uid in running) print "warning: UID " uid " was " name[uid] "'s and now belongs to another account, so its processes are left running."
      continue
    }
    if (uid in running) {
      print uid ":" name[uid] > "unfinished"
      print "problem: " running[uid] " of the processes of " name[uid] " have not ended yet; they may be waiting for a disk or a file server"
    }
    if (uid in spared)
      print "warning: " name[uid] " started services, or processes of other accounts, which are left running: " substr(spared[uid], 3) "."
  }
}
