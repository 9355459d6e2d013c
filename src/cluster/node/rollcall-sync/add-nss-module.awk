# Adds "module" to the line of nsswitch.conf that begins with "map". It goes before a comment, and before the
# condition that may end a line in an authselect profile.
index($0, map) == 1 && match($0 "#", /[ \t]*(#|[{](in|ex)clude if)/) {
  $0 = substr($0, 1, RSTART - 1) " " module substr($0, RSTART)
}
{ print }
