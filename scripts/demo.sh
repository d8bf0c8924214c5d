#!/usr/bin/env bash
# Runs one fio job on an uncoded and a coded volume of the same cells, and prints their figures side by side.
set -euo pipefail
womfs=$(realpath "${1:?usage: demo.sh WOMFS}")
jobs=$(dirname "$(realpath "$0")")/fio
codes=(raw imbalance)

work=$(mktemp -d)
clean_up() {
	if mountpoint -q "$work/mnt"; then "$womfs" umount "$work/mnt"; fi
	rm -rf --one-file-system "$work"
}
trap clean_up EXIT
trap 'exit 130' INT TERM
cd "$work"
mkdir mnt

overwrite() { DIR=mnt DATA=6m PASSES=$1 fio --output=fio.log "$jobs/uniform.fio"; }

for code in "${codes[@]}"; do
	echo "$code: 4 KiB random overwrites of a 6 MiB file; 270 MiB to warm up, then 324 MiB measured" >&2
	"$womfs" mkfs "$code" --raw-size 32M --code "$code" >/dev/null
	"$womfs" mount "$code" mnt
	overwrite 45
	"$womfs" stats mnt --reset >/dev/null
	overwrite 54 # a multiple of the nine writes a wordline takes, since erases come in waves
	cp mnt/.womfs/stats "$code.stats"
	"$womfs" umount mnt
done

awk '
	{ figure[FILENAME, $1] = $2 }
	function row(label, key, format, unit) {
		printf "%-30s " format " " format "\n", label, figure["raw.stats", key] / unit, figure["imbalance.stats", key] / unit
	}
	END {
		printf "\n%-30s %10s %10s\n", "same cells, same fio job", "raw", "imbalance"
		row("host writes (MiB)", "host.bytes_written", "%10d", 2^20)
		row("erases", "erases.total", "%10d", 1)
		row("write amplification", "write_amplification", "%10.3f", 1)
		row("wordline imbalance (levels)", "ici.max_wordline_imbalance", "%10d", 1)
		row("worst-case BER (model)", "ici.worst_case_ber", "%10.2e", 1)
		row("usable capacity (MiB)", "device.capacity_bytes", "%10.1f", 2^20)
		printf "\nimbalance erases %.2f times fewer blocks, and holds %.2f times less.\n",
			figure["raw.stats", "erases.total"] / figure["imbalance.stats", "erases.total"],
			figure["raw.stats", "device.capacity_bytes"] / figure["imbalance.stats", "device.capacity_bytes"]
	}' raw.stats imbalance.stats
