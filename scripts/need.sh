#!/usr/bin/env bash
# Installs the Debian or Ubuntu packages of whichever given programs are missing.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

package_of() {
	case $1 in
	fusermount3) echo fuse3 ;;
	mkfs.ext4) echo e2fsprogs ;;
	mkfs.xfs) echo xfsprogs ;;
	mkfs.btrfs) echo btrfs-progs ;;
	dpkg-deb) echo dpkg ;;
	setcap) echo libcap2-bin ;;
	losetup) echo mount ;;
	fstrim | setpriv | unshare) echo util-linux ;;
	gcc) echo gcc libc6-dev ;;
	*) echo "$1" ;;
	esac
}

missing=()
for program; do
	command -v "$program" >/dev/null || read -ra missing <<<"${missing[*]} $(package_of "$program")"
done
((${#missing[@]})) || exit 0

as_root=()
((EUID == 0)) || as_root=(sudo)
for tool in apt-get "${as_root[@]}"; do
	if ! command -v "$tool" >/dev/null; then
		echo "Missing: ${missing[*]}. There is no $tool here, so install them yourself and run this again." >&2
		exit 1
	fi
done
echo "Installing with apt-get: ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq >&2
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" >/dev/null
