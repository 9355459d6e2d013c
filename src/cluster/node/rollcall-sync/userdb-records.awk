# Turns shadow, passwd and group lines into userdb records, each as FILE:JSON.
function quoted(text) { gsub(/["\\]/, "\\\\&", text); return "\"" text "\"" }
function record(kind, fields) {
  print $1 "." kind ":{" fields "," mark "}"
  print $3 "." kind ":{" fields "," mark "}"
}
NF == 9 && $8 != "" { is_expired[$1] }
NF == 7 {
  record("user", "\"userName\":\"" $1 "\",\"uid\":" $3 ",\"gid\":" $4 ",\"realName\":" quoted($5) \
    ",\"homeDirectory\":" quoted($6) ",\"shell\":" quoted($7) ",\"disposition\":\"regular\"" \
    ($1 in is_expired ? ",\"locked\":true" : ""))
  # No password, but not "!" either, which sshd without PAM takes for a locked account.
  print $1 ".user-privileged:{\"privileged\":{\"hashedPassword\":[\"*\"]," mark "}}"
}
NF == 4 {
  record("group", "\"groupName\":\"" $1 "\",\"gid\":" $3 ",\"disposition\":\"regular\"")
  for (i = split($4, list, ","); i > 0; i--) print list[i] ":" $1 ".membership:{" mark "}"
}
