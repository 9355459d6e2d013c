# Turns the findings that status prints into the lines of a report, within the server's limits.
function send(kind) { if (++count[kind] <= 50) print kind ":" substr($0, 1, 600) }

seen[$0]++ { next }
sub(/^problem: /, "") { send("error"); next }
sub(/^warning: /, "") { send("warning"); next }
sub(/^left out /, "") { send("left-out") }
END { print "left-out-total:" (count["left-out"] + 0) }
