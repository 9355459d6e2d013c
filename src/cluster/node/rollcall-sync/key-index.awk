# Prints NAME:OFFSET for one line in 256 of the sorted keys.
NR % 256 == 0 { printf "%s:%.0f\n", $1, offset }
{ offset += length($0) + 1 }
