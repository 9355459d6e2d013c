#!/bin/sh
# nsscache-keys USER: prints that user's SSH keys from nsscache's /etc/sshkey.cache, for sshd:
#
#   AuthorizedKeysCommand /usr/local/sbin/nsscache-keys %u
#   AuthorizedKeysCommandUser nobody

if [ $# -ne 1 ]; then
  echo 'Usage: nsscache-keys USER' >&2
  exit 2
fi

# A line is "name:['key', 'key']", as Python prints a list, or "name:key".
LOGIN=$1 LC_ALL=C exec awk -F: '
  function hexadecimal(digits,  value, i) {
    for (i = 1; i <= length(digits); i++) value = value * 16 + index("0123456789abcdef", substr(digits, i, 1)) - 1
    return value
  }
  function utf8(code,  room, rest) {
    if (code < 32) return " "
    if (code < 128) return sprintf("%c", code)
    for (room = 64; code >= room; room /= 2) {
      rest = sprintf("%c", 128 + code % 64) rest
      code = int(code / 64)
    }
    return sprintf("%c", 256 - 2 * room + code) rest
  }
  function print_list(list,  i, c, quote, key, digits) {
    for (i = 2; (c = substr(list, i, 1)) != ""; i++) {
      if (quote == "") {
        if (c == "\"" || c == "\047") quote = c
      } else if (c == quote) {
        print key
        quote = key = ""
      } else if (c != "\\") key = key c
      else {
        c = substr(list, ++i, 1)
        digits = c == "x" ? 2 : c == "u" ? 4 : c == "U" ? 8 : 0
        key = key (digits ? utf8(hexadecimal(substr(list, i + 1, digits))) : c ~ /[tnr]/ ? " " : c)
        i += digits
      }
    }
  }
  # The colon makes both sides text; otherwise awk would compare 1e1 and 10e0 as numbers.
  $1 ":" != ENVIRON["LOGIN"] ":" { next }
  # sshd would let these keys into the local account of that name.
  FILENAME == "/etc/passwd" { exit }
  {
    keys = substr($0, length($1) + 2)
    if (keys ~ /^\[/) print_list(keys)
    else if (keys != "") print keys
  }
' /etc/passwd /etc/sshkey.cache
