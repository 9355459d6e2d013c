# Prints NAME:OFFSET for one line in 128 of the sorted keys.
NR % 128 == 0 { printf "%s:%.0f\n", $1, offset }
{ offset += length($0) + 1 }
