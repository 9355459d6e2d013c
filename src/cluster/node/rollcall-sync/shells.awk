# sshd refuses a user whose shell is missing, so such a user gets one that the machine has.

function usable_shell(name, shell) {
  if (!(shell in shell_to_use)) shell_to_use[shell] = choose_shell(shell)
  if (shell in missing_shell) count_name(shell_users, shell, name)
  return shell_to_use[shell]
}

function choose_shell(shell) {
  if (shell in missing_shell && !refuses_login(shell) && !is_restricted(shell))
    return "/bin/bash" in missing_shell ? "/bin/sh" : "/bin/bash"
  # userdb rejects a whole record whose shell is not written in the shortest way.
  while (sub(/\/\.\//, "/", shell)) continue
  return clean_path(shell)
}

function refuses_login(shell) { return tolower(shell) ~ /no-?login|noshell|\/(false|true)\/*$/ }

# These allow only some commands, which a full shell in their place would undo.
function is_restricted(shell) {
  return shell ~ /\/(git-shell|r(ba|k|z|s|u)sh|lshell|scponlyc?|sftp-server|internal-sftp|jk_[a-z]+)\/*$/
}

function warn_of_shells(  shell, names) {
  for (shell in shell_users) {
    names = counted_names(shell_users, shell)
    if (is_restricted(shell)) warn("The shell " shell " is not on this machine, so these users cannot log in: " names ".")
    else if (!refuses_login(shell))
      warn("The shell " shell " is not on this machine, so these users get " shell_to_use[shell] ": " names ".")
  }
}
