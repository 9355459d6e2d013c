#!/bin/sh
# unshare --mount --propagation=private --uts --pid --fork --kill-child sh boot.sh EMPTY_FOLDER [ROOT [PROGRAMS]]
#
# The new root is an overlay on ROOT whose changes stay in memory, and the real root is unmounted. The folder
# PROGRAMS stays readable under its own path. This shell is process 1 of its namespace and exits when its input
# closes, which ends every process inside.
set -e
[ $$ = 1 ] || { echo 'Run this under unshare only.' >&2 && exit 1; }
mount -t tmpfs tmpfs "$1"
cd "$1"
mkdir upper work root
mount -t overlay overlay -o "lowerdir=${2:-/},upperdir=upper,workdir=work" root
cd root
for folder in dev run tmp home; do mount -t tmpfs -o mode=755 tmpfs $folder; done
chmod 1777 tmp
for device in null zero urandom tty; do touch dev/$device && mount --bind /dev/$device dev/$device; done
mkdir dev/pts run/sshd run/host-root
mount -t devpts -o ptmxmode=666 devpts dev/pts
ln -s pts/ptmx dev/ptmx
mount -t proc proc proc
[ -z "${3-}" ] || { mkdir -p ".$3" && mount --bind -o ro "$3" ".$3"; }
pivot_root . run/host-root
cd /
umount -l /run/host-root
touch /run/test-machine
echo up
read -r _
