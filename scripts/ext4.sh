#!/usr/bin/env bash
# Runs a fio job on an ext4 that lives on the chip, and straight on the mount, and prints their figures. It needs root.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
womfs=$(command -v "${1:?usage: ext4.sh WOMFS [JOB.fio]}") || { echo "There is no program $1; give the path of womfs." >&2; exit 1; }
womfs=$(realpath "$womfs")
job=$(realpath -e "${2:-$(dirname "$(realpath "$0")")/fio/uniform.fio}")
read -ra codes <<<"${CODES:-raw imbalance}"
raw_size=${RAW_SIZE:-64M} disk_size=${DISK_SIZE:-20M} data=${DATA:-12m} warm_up=${WARM_UP:-54} passes=${PASSES:-108}
((EUID == 0)) || { echo "A loop device needs root; run this with sudo." >&2; exit 1; }

work=$(mktemp -d) loop=
take_down() {
	if mountpoint -q "$work/ext4"; then umount "$work/ext4"; fi
	if [[ $loop ]]; then losetup --detach "$loop"; fi
	loop=
	if mountpoint -q "$work/mnt"; then
		udevadm settle 2>/dev/null || true # udev may still have the device open
		"$womfs" umount "$work/mnt"
	fi
	rm -rf "$work/vol"
}
trap 'take_down; rm -rf --one-file-system "$work"' EXIT
trap 'exit 130' INT TERM
cd "$work"
mkdir mnt ext4

make_ext4() {
	fallocate --length "$disk_size" mnt/disk || { echo "DISK_SIZE must fit the volume; lower it, or raise RAW_SIZE." >&2; exit 1; }
	# Direct I/O keeps a second cache from merging writes, and 4 KiB sectors are the chip's blocks.
	loop=$(losetup --find --show --direct-io=on --sector-size 4096 mnt/disk)
	# Lazy initialisation would go on writing while the job is measured.
	mkfs.ext4 -q -b 4096 -E lazy_itable_init=0,lazy_journal_init=0 "$loop"
	mount -o discard "$loop" ext4
}

# run_job prints the KiB that the job wrote, once they have all reached the chip.
run_job() {
	DIR=$1 DATA=$data PASSES=$2 fio --minimal "$job" | awk -F';' '$1 == 3 { written += $47 } END { print written }'
	sync --file-system "$1"
}

row() { printf '%-14s %-6s %9s %9s %7s %11s %11s\n' "$@"; }
row code on job-MiB host-MiB erases erases/GiB write-amp.
for code in "${codes[@]}"; do
	for dir in mnt ext4; do
		"$womfs" mkfs vol --raw-size "$raw_size" --code "$code" >/dev/null
		"$womfs" mount vol mnt
		if [[ $dir == ext4 ]]; then make_ext4; fi
		run_job $dir "$warm_up" >/dev/null
		"$womfs" stats mnt --reset >/dev/null
		written=$(run_job $dir "$passes")
		((written > 0)) || { echo "$job wrote nothing." >&2; exit 1; }
		read -ra figures < <(awk -v kib="$written" '{ s[$1] = $2 } END {
			printf "%.0f %.0f %d %.1f %.3f\n", kib / 2^10, s["host.bytes_written"] / 2^20,
				s["erases.total"], s["erases.total"] / (kib / 2^20), s["write_amplification"]
		}' mnt/.womfs/stats)
		row "$code" "${dir/mnt/womfs}" "${figures[@]}"
		((figures[2] > 0)) || echo "Nothing was erased, so that row is no steady state; raise WARM_UP and PASSES." >&2
		take_down
	done
done
