# Compares a new generation with everyone whom this machine has served, which the file `served` lists as
# UID:NAME:STATE:LOCK. STATE is "admitted", "withheld" (could log in once, and is still admitted by the server but left out
# here) or empty. LOCK is the id of the lock-out that has been acted on.
#
# Reads the new generation's options, lock-lines, admitted, passwd.cache and withheld. Writes its locks, as UID:NAME:ID,
# where NAME is empty if the UID was never served. Writes these to the folder `work`:
#   served    the next version of that file
#   events    the lines for the hooks
#   ending    UID:NAME for each user whose processes must now be ended

function parse_served(  uid, line, field) {
  for (uid in served_line) {
    split(served_line[uid], field, ":")
    name[uid] = field[2]
    if (field[3] != "") state[uid] = field[3]
    if (field[4] != "") old_lock[uid] = field[4]
  }
  # An older script kept no such file, but it did list who last had each name.
  if (!has_served) while ((getline line < (current "/holders")) > 0)
    if (split(line, field, ":") > 2 && field[1] == "passwd.cache" && !(field[3] in name)) name[field[3]] = field[2]
}

# The generation in use is ahead of `served` if a run was interrupted between the two.
function read_admitted(file,  status) {
  while ((status = getline < file) > 0) {
    if ($3 in is_unchanged || $3 in state) continue
    name[$3] = $1
    state[$3] = has_served ? "withheld" : "admitted"
  }
  return status == 0
}

function event(kind, user, uid) { print kind, user, uid > (work "/events") }

BEGIN {
  next_served = work "/served"
  for (; (getline < served) > 0; has_served = 1) served_line[$1] = $0
}
FILENAME == "admitted" {
  # Nearly everyone could log in before, under the same name. Their lines are copied, and nothing more is done for them.
  if ($3 in served_line && served_line[$3] == $3 ":" $1 ":admitted:" && !($3 in lock)) {
    print served_line[$3] > next_served
    delete served_line[$3]
    is_unchanged[$3]
  } else admitted[$3] = $1
  next
}
FILENAME == "passwd.cache" { if (!($3 in is_unchanged)) new_name[$3] = $1; next }
FILENAME == "options" { option[$0] }
FILENAME == "lock-lines" { lock[$1] = $2 }
FILENAME == "withheld" { withheld[$3] = $1 }

END {
  parse_served()
  if (!read_admitted(current "/admitted")) read_admitted(current "/passwd.cache")
  # Somebody who only got another UID has not lost their login.
  for (uid in admitted) if (!(uid in state)) has_new_uid[admitted[uid]]
  for (uid in withheld) if (!(uid in state)) has_new_uid[withheld[uid]]
  for (uid in state) {
    if (state[uid] == "admitted" && !(uid in admitted && new_name[uid] "" == name[uid] "")) {
      event("removed", name[uid], uid)
      state[uid] = "withheld"
    }
    if ("end-sessions" in option && !(uid in admitted || uid in withheld || name[uid] in has_new_uid)) ending[uid]
  }
  for (uid in new_name) name[uid] = new_name[uid]
  for (uid in lock) {
    print uid ":" (uid in name ? name[uid] : "") ":" lock[uid] > "locks"
    if (!(uid in name) || uid in admitted || uid in withheld || old_lock[uid] == lock[uid]) continue
    event("locked", name[uid], uid)
    ending[uid]
  }
  for (uid in ending) print uid ":" name[uid] > (work "/ending")
  for (uid in name) {
    if (uid in admitted && !(uid in state && state[uid] == "admitted")) event("added", name[uid], uid)
    next_state = uid in admitted ? "admitted" : uid in withheld && uid in state ? "withheld" : ""
    print uid ":" name[uid] ":" next_state ":" (uid in lock ? lock[uid] : "") > next_served
  }
}
