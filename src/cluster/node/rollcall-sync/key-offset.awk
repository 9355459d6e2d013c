# Reads the index of the keys, and prints an offset that comes before all of this user's lines.
BEGIN { offset = 0 }
$1 "" >= login "" { exit }
{ offset = $2 }
END { print offset }
