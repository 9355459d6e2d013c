# Decides which processes belong to the users in the file `targets` (UID:NAME…). The input is what list_processes prints.
# Prints end:UID:PID for each process to end, and spared:UID:PID:COMMAND for each that the user started but that stays.
# docs/machine-safety.md explains the rules.

# The UID of whoever started a process. sudo notes it in the environment, and PAM in the loginuid. Without PAM, every session
# inherits the loginuid of whoever restarted sshd, so there it proves nothing.
function starter(pid) {
  if (pid in sudo_uid && sudo_uid[pid] != 0) return sudo_uid[pid]
  return pid in session && session[pid] in sshd_session ? "" : login_uid[pid]
}

function is_this_script(pid) { return pid == self || uid[pid] == 0 && command[pid] == "rollcall-sync" }
function is_daemon(pid) { return uid[pid] == 0 && terminal[pid] == 0 }

# Returns the UID of the target whose process this is, "service", or "" for any other process.
function owner(pid) {
  if (pid == 1 || !(pid in uid) || !(pid in parent)) return ""
  if (!(pid in owner_of)) {
    # The files are read at different moments, so a reused PID could make a loop.
    owner_of[pid] = ""
    owner_of[pid] = find_owner(pid, owner(parent[pid]))
  }
  return owner_of[pid]
}

function find_owner(pid, above) {
  if (uid[pid] in target) return uid[pid]
  if (is_this_script(pid) || is_daemon(pid) && pid in has_pid_file) return "service"
  if (above in target && (login_uid[pid] == login_uid[parent[pid]] || login_uid[pid] == above)) return above
  if (above == "service" && starter(pid) == starter(parent[pid])) return "service"
  if (uid[pid] != 0 || above != "service" && is_daemon(pid) && pid in runs_from_sbin) return starter(pid) in target ? "service" : ""
  return starter(pid) in target ? starter(pid) : ""
}

BEGIN { while ((getline < targets) > 0) target[$1] }
$1 == "pid-file" { has_pid_file[$2 + 0]; next }
{ pid = $1 + 0; file = substr($1, index($1, "/") + 1) }
# A process chooses its own name, which may hold brackets and line breaks. The fields after it are on the last line.
file == "stat" {
  if (!(pid in command)) {
    command[pid] = substr($0, index($0, "(") + 1)
    sub(/\) [^)]*$/, "", command[pid])
    gsub(/[^A-Za-z0-9._ -]/, "?", command[pid])
  }
  sub(/.*\) /, "")
  split($0, field, " ")
  parent[pid] = field[2]; terminal[pid] = field[5]
  # A zombie is dead, unless it has other threads.
  is_dead[pid] = field[1] ~ /^[ZX]$/ && field[18] < 2
}
file == "status" { split($3, field, "\t"); uid[pid] = field[2] }
file == "loginuid" { login_uid[pid] = $2 }
file == "sessionid" { session[pid] = $2 }
file == "exe" { runs_from_sbin[pid] }
file == "environ" { sudo_uid[pid] = substr($2, length("SUDO_UID=") + 1) }

END {
  if (!(self in uid && self in parent)) { print "/proc does not list this process" > "/dev/stderr"; exit 1 }
  for (pid in has_pid_file) if (pid in session && command[pid] == "sshd") sshd_session[session[pid]]
  for (pid in parent) if (!is_dead[pid]) {
    if (owner(pid) in target) print "end:" owner(pid) ":" pid
    else if (owner(pid) == "service" && owner(parent[pid]) != "service" && starter(pid) in target && !is_this_script(pid))
      print "spared:" starter(pid) ":" pid ":" command[pid]
  }
}
