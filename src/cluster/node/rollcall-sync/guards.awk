# Decides which users and groups must be left out. Each why_not function returns the reason, or "" if there is none.
# docs/machine-safety.md explains the rules.

function why_not_user(name, uid, gid, home,  lower, why) {
  lower = tolower(name)
  if (lower in local_user) return "a local account has that name"
  if (uid in local_uid) return "UID " uid " belongs to the local " local_uid[uid]
  if (gid in local_gid && !is_shared(gid)) return "primary GID " gid " belongs to the local " local_gid[gid]
  if (has_other_sources) {
    if ((why = why_not_beside(other_user, other_uid, "passwd", name, uid)) != "") return why
    if (silent_source != "" && previous_field(uid, 1) != name) return waiting_for_source()
  }
  if ((why = why_not_home(name, uid, home)) != "") return why
  if (lower in user_right || uid in uid_right || gid in primary_gid_right || sudoers_unreadable)
    return why_not_user_rights(name, uid, gid)
  return ""
}

function why_not_group(name, gid, is_sudo,  lower, why) {
  lower = tolower(name)
  if (lower in local_group) return "a local group has that name"
  if (is_enrolled && is_sshd_group(lower)) return "rollcall-sync needs that name for a group of its own"
  if (gid in local_gid) return "GID " gid " belongs to the local " local_gid[gid]
  if (has_other_sources) {
    if ((why = why_not_beside(other_group, other_gid, "group", name, gid)) != "") return why
    if (silent_source != "" && previous_group_name(gid) != name) return waiting_for_source()
  }
  if (lower in group_right || gid in gid_right || sudoers_unreadable) return why_not_group_rights(name, gid, is_sudo)
  return ""
}

# Whether a local group is one that people merely share, and so may be a primary group.
function is_shared(gid,  name) {
  name = local_gid[gid]
  if (gid in userdb_gid || name in reserved) return 0
  return name == "users" || gid + 0 >= gid_min && !(name in local_user) && name !~ /^(admin|adm|incus.*|libvirt.*)$/
}

# ---- Other NSS sources. The same name with the same number there is the same user or group.

function why_not_beside(by_name, by_id, map, name, id,  source, theirs, part) {
  for (source in other_source) {
    theirs = (source, id) in by_id ? by_id[source, id] : name ":" id
    if (theirs == name ":" id && (source, tolower(name)) in by_name) theirs = by_name[source, tolower(name)]
    if (theirs == name ":" id) continue
    split(theirs, part, ":")
    print map ":" part[2] > (new "/clashes")
    return "the NSS source " source " has " part[1] " with " (map == "passwd" ? "UID " : "GID ") part[2]
  }
  return ""
}

function waiting_for_source() { return "the NSS source " silent_source " does not answer, so nobody new is added" }

# ---- Rights that the machine gives to a name or a number. They are for whoever had it when they were given.

function why_not_user_rights(name, uid, gid,  why) {
  if (tolower(name) in user_right && held("passwd.cache", name, uid) != "always")
    why = user_right[tolower(name)] " already gives that name privileges"
  else if (uid in uid_right && !holds_uid(name, uid)) why = uid_right[uid] " already gives UID " uid " privileges"
  else if (gid in primary_gid_right && !holds_primary_gid(name, uid, gid))
    why = primary_gid_right[gid] " already gives primary GID " gid " privileges"
  else if (sudoers_unreadable && !(held("passwd.cache", name, uid) == "always" && holds_primary_gid(name, uid, gid)))
    why = "sudoers cannot be read, and may give that user privileges"
  return why == "" ? "" : unless_trusted("passwd.cache", name, uid, why)
}

# A user who is renamed keeps their UID, and what was given to it.
function holds_uid(name, uid) {
  return held("passwd.cache", name, uid) == "always" || held("passwd.cache", previous_field(uid, 1), uid) == "always"
}

function holds_primary_gid(name, uid, gid) {
  if (holds_uid(name, uid) && (previous_field(uid, 4) == gid "" || gid == uid)) return 1
  return held("group.cache", previous_group_name(gid), gid) == "always"
}

function why_not_group_rights(name, gid, is_sudo,  lower, holds, why) {
  lower = tolower(name)
  holds = held("group.cache", name, gid)
  if (holds == "always") {
    if (lower in reserved && !(("%" lower) in trusted))
      warn("A package may give the directory group " name " root. Rename it, or add %" name " to ROLLCALL_TRUSTED_NAMES.")
    return ""
  }
  if (holds == "sudo" && is_sudo) {
    print "group.cache:" name ":" gid ":sudo" > (new "/conditions")
    return ""
  }
  if (lower in group_right) {
    why = group_right[lower] " already gives that name privileges"
    if (group_right[lower] == "reserved") why = "a package that is installed later may give that name privileges"
  } else if (sudoers_unreadable) why = "sudoers cannot be read, and may give that group privileges"
  else if (held("group.cache", previous_group_name(gid), gid) == "always") return ""
  else why = gid_right[gid] " already gives GID " gid " privileges"
  return unless_trusted("group.cache", name, gid, why)
}

function unless_trusted(file, name, id, why,  entry) {
  entry = (file == "group.cache" ? "%" : "") name
  if (!(tolower(entry) in trusted)) return why "; to allow this, add " entry " to ROLLCALL_TRUSTED_NAMES"
  print file ":" name ":" id ":trusted" > (new "/conditions")
  return ""
}

# ---- Homes. Root creates a home and gives it to the user, which in some places would give them another account.

function why_not_home(name, uid, home,  folder, real, owner) {
  if (index(home, "/.") || home in local_home || is_system_path(home))
    return "the home is in a place that belongs to the machine"
  folder = folder_of(home)
  if (!(folder in folder_owner)) {
    if (folder in real_path && real_path[folder] != folder) linked_folder[folder] = real_path[folder]
    folder_owner[folder] = owner_of(folder)
    if (folder_owner[folder] == "" && folder in linked_folder) folder_owner[folder] = owner_of(real_path[folder])
  }
  owner = folder_owner[folder]
  real = folder in linked_folder ? clean_path(linked_folder[folder] substr(home, length(folder) + 1)) : home
  if (owner == "" && real in local_home) owner = local_home[real]
  if (owner == "" && real in above_local_home) owner = above_local_home[real]
  if (owner == "") return ""
  if (previous_field(uid, 6) != home) return "the home overlaps that of the local account " owner
  # A new local account, or a new release of this script, must not remove the users who are already here.
  count_name(overlapping, owner, name)
  return ""
}

function is_system_path(path) {
  return path ~ /^\/(etc|usr|var|run|root|s?bin|lib[0-9x]*|boot|dev|proc|sys)(\/|$)/ && path !~ /^\/(usr|var)\/(home|users)\//
}

# The local account in whose home this folder is, if any. /etc counts as root's, since a link may lead there.
function owner_of(folder) {
  for (; folder != "" && folder != "/"; folder = folder_of(folder)) {
    if (folder in local_home) return local_home[folder]
    if (folder == "/etc") return "root"
  }
  return ""
}

function warn_of_homes(  owner) {
  for (owner in overlapping)
    warn("Move the homes that overlap that of the local account " owner ": " counted_names(overlapping, owner) ".")
}
