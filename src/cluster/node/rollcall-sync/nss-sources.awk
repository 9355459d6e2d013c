# Prints source:MAP:SOURCE for each source of users or groups in nsswitch.conf that does not match `known`.
{ sub(/#.*/, ""); gsub(/\[[^]]*\]|:/, " ") }
$1 == "passwd" || $1 == "group" {
  for (i = 2; i <= NF; i++) if ($i !~ known && $i ~ /^[A-Za-z0-9_-]+$/) print "source:" $1 ":" $i
}
