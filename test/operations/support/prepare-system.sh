#!/bin/sh
# prepare-system.sh debian-13|newest-openssh: installs that system in the cache folder, and prints its path.
#
# A system is installed again when this file changes. Delete the cache folder to get newer packages.
set -eu
cache=${XDG_CACHE_HOME:-${HOME:-/root}/.cache}/rollcall-tests
folder=$cache/$1-$(cksum <"$0" | cut -d' ' -f1)

install_debian_13() {
  # shellcheck disable=SC2016 # apt expands the field.
  mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE)' |
    awk -v release="$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" '$2 == release { print $1; exit }')
  [ -n "$mirror" ] || { echo "Found no Debian mirror in apt's configuration." && exit 1; }
  # In namespaces, so that no mount or process outlives debootstrap.
  unshare --mount --propagation=private --pid --fork --kill-child debootstrap --variant=minbase \
    --include=curl,libnss-cache,libnss-systemd,openssh-server,sudo,systemd,systemd-userdbd \
    trixie "$folder" "$mirror"
  rm -f "$folder"/var/cache/apt/archives/*.deb
}

install_newest_openssh() {
  micromamba create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge openssh
}

mkdir -p "$cache"
# Test files run side by side, and only one of them may install a system.
exec 9>"$folder.lock"
flock 9
if [ ! -e "$folder.ready" ]; then
  rm -rf "$folder"
  "install_$(echo "$1" | tr - _)" >&2
  touch "$folder.ready"
fi
echo "$folder"
