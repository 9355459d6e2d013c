# Turns a patch into a snapshot. A line same:OFFSET:LENGTH stands for those bytes of the snapshot in the file `kept`.
/^same:[0-9]+:[0-9]+$/ {
  if (fflush() || system("dd status=none bs=1M iflag=skip_bytes,count_bytes skip=" $2 " count=" $3 " if=" kept)) exit 1
  next
}
{ print }
