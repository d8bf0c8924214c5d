#!/usr/bin/env bash
# Runs fio on womfs and three other FUSE filesystems in turn, on tmpfs and on
# disk, and prints each one's rate as a ratio to bindfs: the median over rounds.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
womfs=$(realpath "${1:?usage: bench.sh WOMFS}")
rounds=${ROUNDS:-3}
seconds=${SECONDS_EACH:-3}
read -ra filesystems <<<"${FILESYSTEMS:-bindfs womfs gocryptfs fuse2fs}"
read -ra places <<<"${PLACES:-/dev/shm /var/tmp}"

work=
tear_down() {
	[[ $work ]] || return 0
	if [[ -e $work/mnt/.womfs ]]; then
		"$womfs" umount "$work/mnt"
	elif mountpoint -q "$work/mnt"; then
		fusermount3 -u "$work/mnt"
	fi
	rm -rf --one-file-system "$work"
	work=
}
trap tear_down EXIT
trap 'exit 130' INT TERM

set_up() {
	work=$(mktemp -d "$2/womfs-bench.XXXXXX")
	local store=$work/store mnt=$work/mnt
	mkdir "$mnt"
	case $1 in
	womfs) "$womfs" mkfs "$store" --size 512M && "$womfs" mount "$store" "$mnt" ;;
	bindfs) mkdir "$store" && bindfs --no-allow-other "$store" "$mnt" ;;
	gocryptfs)
		local unlock=(-q -extpass 'echo bench')
		mkdir "$store" && gocryptfs -init -scryptn 10 "${unlock[@]}" "$store" && gocryptfs -nosyslog "${unlock[@]}" "$store" "$mnt" 2>/dev/null
		;;
	fuse2fs) mkfs.ext4 -q -O ^has_journal "$store" 512M && fuse2fs -o fakeroot "$store" "$mnt" ;;
	esac >/dev/null
}

# rate prints the KiB/s of a job, from fields 7 and 48 of fio's terse output.
rate() {
	fio --name=bench --directory="$work/mnt" --minimal "$@" | awk -F';' '$1 == 3 { print $7 + $48 }'
}

measure() {
	local file=(--filename=data --size=256m --direct=1) timed=(--time_based --runtime="$seconds" --ramp_time=1)
	rate "${file[@]}" --rw=write --bs=1m >/dev/null
	echo "1MiB-write $(rate "${file[@]}" "${timed[@]}" --rw=write --bs=1m)"
	echo "1MiB-read $(rate "${file[@]}" "${timed[@]}" --rw=read --bs=1m)"
	echo "4KiB-write $(rate "${file[@]}" "${timed[@]}" --rw=randwrite --bs=4k)"
	echo "4KiB-read $(rate "${file[@]}" "${timed[@]}" --rw=randread --bs=4k)"
	echo "create $(rate --nrfiles=10000 --filesize=4k --rw=write --create_on_open=1 --openfiles=1 --file_service_type=sequential --fallocate=none)"
}

for place in "${places[@]}"; do
	results=
	for ((round = 1; round <= rounds; round++)); do
		for filesystem in "${filesystems[@]}"; do
			echo "$place, round $round of $rounds: $filesystem" >&2
			set_up "$filesystem" "$place"
			results+=$(measure | sed "s/^/$filesystem $round /")$'\n'
			tear_down
		done
	done
	awk -v title="$(findmnt -no FSTYPE -T "$place" | tail -1)" -v names="${filesystems[*]}" -v rounds="$rounds" '
		NF == 4 { if (!($3 in known)) { known[$3]; jobs[++count] = $3 }; rate[$1, $2, $3] = $4 }
		function median(name, job, relative,    i, j, value, sorted) {
			for (i = 1; i <= rounds; i++) {
				value = rate[name, i, job] / (relative ? rate["bindfs", i, job] : 1024)
				for (j = i; j > 1 && sorted[j - 1] > value; j--) sorted[j] = sorted[j - 1]
				sorted[j] = value
			}
			return (sorted[int((rounds + 1) / 2)] + sorted[int(rounds / 2) + 1]) / 2
		}
		END {
			n = split(names, name)
			printf "\n%-12s %13s", "on " title, "bindfs MiB/s"
			for (f = 2; f <= n; f++) printf " %10s", name[f]
			for (j = 1; j <= count; j++) {
				printf "\n%-12s %13.1f", jobs[j], median("bindfs", jobs[j], 0)
				for (f = 2; f <= n; f++) printf " %10.2f", median(name[f], jobs[j], 1)
			}
			print ""
		}' <<<"$results"
done
