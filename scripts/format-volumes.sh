#!/usr/bin/env bash
# Makes the test volumes that a womfs's format still lacks: a clean and a crashed one, and one for each kind of state that a release has added.
# An archive that exists is left alone, since a release may have written it.
# Run it as root:
#   scripts/format-volumes.sh bin/womfs integration/testdata
set -euo pipefail
womfs=$(realpath "$1")
out=$(realpath "$2")
work=$(mktemp -d)
cd "$work"
trap 'cd /; ! grep -qF " $work/mnt " /proc/mounts || umount -l "$work/mnt"; rm -rf "$work"' EXIT
umask 022
mkdir mnt

# The files that integration/format_test.go expects.
populate() {
	seq 3000 >numbers
	python3 -c 'import os; os.setxattr("numbers", "user.note", b"kept")'
	for n in $(seq 12); do echo "version $n" | dd of=rewritten conv=notrunc status=none; done
	echo end | dd of=sparse bs=1M seek=1 status=none
	mkdir dir
	ln rewritten dir/hard
	ln -s dir/hard link
	mkfifo fifo
	touch empty
	chmod 2750 dir
	chmod 640 rewritten
	chmod 600 empty
	touch -h -d @1000000000.123456789 ./*
}

# wear_in leaves collected data, and open erase blocks in the streams of the scheme. It leaves no file and no count.
wear_in() {
	fio --minimal --direct=1 --norandommap --zero_buffers --name=log --size=64k --io_size=24M --rw=write --flow=1 \
		--name=set --size=128k --io_size=24M --rw=randwrite --random_distribution=zipf:1.1 --flow=1 >/dev/null
	rm log.0.0 set.0.0
	"$womfs" stats . --reset >/dev/null
}

# make_volume takes the archive's name, the flags of mkfs as one word, then the flags of mount.
make_volume() {
	local state=$1
	local chip
	read -ra chip <<<"$2"
	"$womfs" mkfs vol --size 256k "${chip[@]}" >/dev/null
	local format=$(($(od -An -tu4 -j8 -N4 vol/nand.img)))
	local archive=$out/format-$format-$state.tar.gz
	if [[ -e $archive ]]; then
		rm -r vol
		return
	fi
	"$womfs" mount -f vol mnt "${@:3}" &
	until mountpoint -q mnt; do kill -0 $!; sleep 0.05; done
	[[ $state != used-* ]] || (cd mnt && wear_in)
	(cd mnt && populate && sync .)
	if [[ $state != *crashed ]]; then
		"$womfs" umount mnt
		wait $!
	else
		kill -9 $!
		wait $! 2>/dev/null || umount mnt
	fi
	tar --sort=name --numeric-owner --exclude='RESERVE*' -czf vol.tar.gz vol
	mv vol.tar.gz "$archive"
	rm -r vol
}

make_volume clean ''
make_volume crashed ''
make_volume atomic-crashed '' --atomic
make_volume modes-crashed '--code raw+trellis --erase-block 64k --spare 80' --separate
make_volume pmlc '--code pmlc'
make_volume stepped-crashed '--code trellis:bits=1' --endurance rated --age 3000 --step-down
make_volume used-hints-crashed '--code raw+trellis --erase-block 64k --spare 85' --hints
make_volume used-sepbit '--code raw --erase-block 64k --spare 65' --scheme sepbit
make_volume used-bitline-limit-crashed '--code trellis --erase-block 64k --spare 30' --bitline-limit 5 --separate
