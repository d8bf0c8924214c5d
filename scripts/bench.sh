#!/usr/bin/env bash
# Runs fio on womfs and three other FUSE filesystems in turn, on tmpfs and on
# disk, and prints each one's rate as a ratio to bindfs: the median over rounds.
# To measure less, name what you want; bindfs comes first:
#   JOBS='fsync fsync-8-jobs' FILESYSTEMS='bindfs womfs' PLACES=/var/tmp scripts/bench.sh bin/womfs
# The filesystem trellis is womfs with that code.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
womfs=$(realpath "${1:?usage: bench.sh WOMFS}")
rounds=${ROUNDS:-3}
seconds=${SECONDS_EACH:-3}
read -ra filesystems <<<"${FILESYSTEMS:-bindfs womfs trellis gocryptfs fuse2fs}"
read -ra places <<<"${PLACES:-/dev/shm /var/tmp}"
all_jobs='1MiB-synced 1MiB-write 1MiB-read 4KiB-write 4KiB-read 4KiB-buffered fsync fdatasync fsync-8-jobs append sqlite create'
read -ra jobs <<<"${JOBS:-$all_jobs}"
for job in "${jobs[@]}"; do
	[[ " $all_jobs " == *" $job "* ]] || { echo "there is no job $job; JOBS takes any of: $all_jobs" >&2; exit 2; }
done
[[ ${filesystems[0]} == bindfs ]] || { echo 'FILESYSTEMS must start with bindfs, which the others are set against' >&2; exit 2; }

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
	trellis) "$womfs" mkfs "$store" --size 512M --code trellis && "$womfs" mount "$store" "$mnt" ;;
	bindfs) mkdir "$store" && bindfs --no-allow-other "$store" "$mnt" ;;
	gocryptfs)
		local unlock=(-q -extpass 'echo bench')
		mkdir "$store" && gocryptfs -init -scryptn 10 "${unlock[@]}" "$store" && gocryptfs -nosyslog "${unlock[@]}" "$store" "$mnt" 2>/dev/null
		;;
	fuse2fs) mkfs.ext4 -q -O ^has_journal "$store" 512M && fuse2fs -o fakeroot "$store" "$mnt" ;;
	*) echo "there is no filesystem $1; FILESYSTEMS takes bindfs, womfs, trellis, gocryptfs and fuse2fs" >&2 && exit 2 ;;
	esac >/dev/null
}

# rate prints the KiB/s of a job, from fields 7 and 48 of fio's terse output.
rate() {
	fio --name=bench --directory="$work/mnt" --minimal "$@" | awk -F';' '$1 == 3 { print $7 + $48 }'
}

# commits prints as much for SQLite, taking each of its commits for the one page of 4 KiB that it changes.
commits() {
	local count=$((seconds * 3000)) start
	{
		echo 'pragma journal_mode=wal; pragma synchronous=full; create table t(id integer primary key, n);'
		seq "$count" | sed 's/.*/insert into t(n) values(&);/'
	} >"$work/commits.sql"
	start=$(date +%s%N)
	sqlite3 -bail "$work/mnt/db" <"$work/commits.sql" >/dev/null
	echo $((count * 4 * 1000000000 / ($(date +%s%N) - start)))
}

measure() {
	local file=(--filename=data --size=256m --direct=1) timed=(--time_based --runtime="$seconds" --ramp_time=1)
	# The kernel lets one fsync at a time into a file, so each of several jobs has its own.
	local eight=(--numjobs=8 --group_reporting --filename_format=job\$jobnum --size=16m --direct=1)
	local random=("${timed[@]}" --rw=randwrite --bs=4k) fill=(--rw=write --bs=1m --end_fsync=1) job
	# womfs takes a full checkpoint every 5 s. A short job that never syncs could end before it has paid for one.
	local sustained=(--runtime=$((5 * seconds)))
	rate "${file[@]}" "${fill[@]}" >/dev/null
	# That brought all that bindfs will touch into the host's cache. womfs will go on to the rest of its image.
	[[ ! -f $work/store/nand.img ]] || cat "$work/store/nand.img" >/dev/null
	for job in "${jobs[@]}"; do
		echo -n "$job "
		case $job in
		1MiB-synced) sync "$work/mnt/data" && rate "${file[@]}" "${fill[@]}" ;;
		1MiB-write) rate "${file[@]}" "${timed[@]}" "${sustained[@]}" --rw=write --bs=1m ;;
		1MiB-read) rate "${file[@]}" "${timed[@]}" --rw=read --bs=1m ;;
		4KiB-write) rate "${file[@]}" "${random[@]}" "${sustained[@]}" ;;
		4KiB-read) rate "${file[@]}" "${timed[@]}" --rw=randread --bs=4k ;;
		4KiB-buffered) rate "${file[@]}" "${random[@]}" "${sustained[@]}" --direct=0 ;;
		fsync | fdatasync) sync "$work/mnt/data" && rate "${file[@]}" "${random[@]}" "--$job=1" ;;
		fsync-8-jobs) rate "${eight[@]}" "${fill[@]}" >/dev/null && rate "${eight[@]}" "${random[@]}" --fsync=1 ;;
		append) rate --filename=log --size=96m --direct=1 --runtime="$seconds" --rw=write --bs=4k --fallocate=none --fsync=1 && rm "$work/mnt/log" ;;
		sqlite) commits ;;
		create) rate --nrfiles=10000 --filesize=4k --rw=write --create_on_open=1 --openfiles=1 --file_service_type=sequential --fallocate=none ;;
		esac
	done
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
		function median(name, job, other, other_job,    i, j, value, sorted) {
			for (i = 1; i <= rounds; i++) {
				value = rate[name, i, job] / (other ? rate[other, i, other_job] : 1024)
				for (j = i; j > 1 && sorted[j - 1] > value; j--) sorted[j] = sorted[j - 1]
				sorted[j] = value
			}
			return (sorted[int((rounds + 1) / 2)] + sorted[int(rounds / 2) + 1]) / 2
		}
		END {
			n = split(names, name)
			printf "\n%-14s %13s", "on " title, "bindfs MiB/s"
			for (f = 2; f <= n; f++) printf " %10s", name[f]
			for (j = 1; j <= count; j++) {
				printf "\n%-14s %13.1f", jobs[j], median("bindfs", jobs[j])
				for (f = 2; f <= n; f++) printf " %10.2f", median(name[f], jobs[j], "bindfs", jobs[j])
			}
			if ("fsync" in known && "fsync-8-jobs" in known) {
				printf "\n%-14s %13.2f", "8 jobs / one", median("bindfs", "fsync-8-jobs", "bindfs", "fsync")
				for (f = 2; f <= n; f++) printf " %10.2f", median(name[f], "fsync-8-jobs", name[f], "fsync")
			}
			print ""
		}' <<<"$results"
done
