# What the generation in use (the folder `current`) says about a user or a group. Its files are large, so each is read
# only when it is first needed.

function read_previous_accounts(  line, field) {
  if (has_previous_accounts++) return
  while ((getline line < (current "/passwd.cache")) > 0) {
    split(line, field, ":")
    previous_user[field[3]] = line
  }
  while ((getline line < (current "/group.cache")) > 0) {
    split(line, field, ":")
    previous_group[field[3]] = field[1]
  }
}

# A field of the passwd line that this UID has now, or "" if it has none.
function previous_field(uid, number,  field) {
  read_previous_accounts()
  if (!(uid in previous_user)) return ""
  split(previous_user[uid], field, ":")
  return field[number] ""
}

function previous_group_name(gid) {
  read_previous_accounts()
  return gid in previous_group ? previous_group[gid] "" : ""
}

# The next line of the holders file, or "" at its end. See holders.awk for the lines.
function next_holder(  line, field) {
  # An older script recorded a sudo group as a holder even if a local rule had the name first. Only it wrote this comment.
  if (!has_read_sudoers++) while ((getline line < (current "/sudoers")) > 0)
    if (sub(/^# The members of %/, "", line)) unchecked_sudo_group[line] = has_unchecked_groups = 1
  if ((getline line < holders_file) <= 0) return ""
  if (has_unchecked_groups && split(line, field, ":") == 3 && field[1] == "group.cache" && field[2] in unchecked_sudo_group)
    return line ":sudo"
  return line
}

function read_holders(  field) {
  if (!has_holders++) while (split(next_holder(), field, ":")) holder[field[1], tolower(field[2]), field[3]] = field[4]
}

# "always", the condition on which the name was let in ("trusted" or "sudo"), or "" if this id did not have it last.
function held(file, name, id) {
  read_holders()
  if (!((file, name = tolower(name), id) in holder)) return ""
  return holder[file, name, id] == "" ? "always" : holder[file, name, id]
}

BEGIN { holders_file = current "/holders" }
