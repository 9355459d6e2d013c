# Prints right:GRANTEE:access.conf for the users and groups that pam_access lets in. A line is +:WHO:FROM or -:WHO:FROM,
# and each EXCEPT in WHO reverses the meaning of what follows it.
BEGIN { FS = ":" }
$1 ~ /^[ \t]*[+-][ \t]*$/ {
  allows = $1 ~ /\+/
  count = split($2, word, /[ \t,]+/)
  for (i = 1; i <= count; i++) {
    name = word[i]
    if (toupper(name) == "EXCEPT") allows = !allows
    else if (allows && toupper(name) != "ALL") {
      sub(/@.*/, "", name)
      is_group = gsub(/[()]/, "", name)
      if (name == "") continue
      # A name without brackets matches a user, and also a group.
      if (!is_group) print "right:" name ":access.conf"
      print "right:%" name ":access.conf"
    }
  }
}
