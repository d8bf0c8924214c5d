#!/usr/bin/env bash
# Packs a prefix that stage.sh laid out as FOLDER/womfs_VERSION_ARCH.deb. VERSION is what `womfs --version` gives.
set -euo pipefail
prefix=${1:?usage: deb.sh PREFIX VERSION ARCH FOLDER} version=$2 arch=$3 folder=$4
umask 022

# Go marks a pre-release with a hyphen, and Debian with a tilde. Its versions start with a digit.
version=$(tr - '~' <<<"${version#v}")
[[ $version == [0-9]* ]] || version=0~$version
maintainer=${MAINTAINER:-$(git log -1 --format='%an <%ae>' 2>/dev/null || true)}
[[ $maintainer ]] || { echo "deb.sh: no commit names a maintainer; set MAINTAINER='Name <address>'" >&2 && exit 1; }

root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
chmod 755 "$root"
cp -r "$prefix" "$root/usr"
(
	cd "$root"
	# Debian's places and forms.
	mv usr/share/zsh/{site-functions,vendor-completions}
	mv usr/share/doc/womfs/{NOTICES,copyright}
	printf 'womfs (%s) unstable; urgency=medium\n\n  * Built from the source at this version.\n\n -- %s  %s\n' \
		"$version" "$maintainer" "$(date -R)" >usr/share/doc/womfs/changelog
	gzip -9n usr/share/man/man1/* usr/share/doc/womfs/changelog
	mkdir -p usr/share/lintian/overrides
	echo 'womfs: statically-linked-binary [usr/bin/womfs]' >usr/share/lintian/overrides/womfs

	mkdir DEBIAN
	find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums
	cat >DEBIAN/control <<-CONTROL
		Package: womfs
		Version: $version
		Architecture: $arch
		Maintainer: $maintainer
		Installed-Size: $(du -sk --apparent-size usr | cut -f1)
		Depends: fuse3
		Suggests: fio
		Section: otherosfs
		Priority: optional
		Description: FUSE filesystem on emulated, WOM-coded NAND flash
		 womfs stores files on an emulated multi-level NAND chip, encoded with a
		 write-once-memory code, and reports erases, write amplification and
		 inter-cell interference. It also replays block traces and compares codes.
	CONTROL
)
dpkg-deb --root-owner-group -Zxz --build "$root" "$folder/womfs_${version}_$arch.deb" >/dev/null
