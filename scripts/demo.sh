#!/usr/bin/env bash
# Runs one fio job on an uncoded and two coded volumes of the same cells, and prints their figures side by side.
set -euo pipefail
womfs=$(realpath "${1:?usage: demo.sh WOMFS}")
jobs=$(dirname "$(realpath "$0")")/fio
codes=(raw imbalance trellis)
# Passes over the file before erases settle at their lasting rate. With fewer, a code looks better than it is.
declare -A warm_up=([raw]=9 [imbalance]=45 [trellis]=84)
# Erases come in waves, of 18 passes for imbalance and 28 for trellis.
passes=54
# For a test of this script. The figures are then those of no steady state.
if [[ ${DEMO_PASSES:-} ]]; then
	passes=$DEMO_PASSES
	warm_up=([raw]=1 [imbalance]=1 [trellis]=1)
fi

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
	echo "$code: 4 KiB random overwrites of a 6 MiB file; $((6 * warm_up[$code])) MiB to warm up, then $((6 * passes)) MiB measured" >&2
	"$womfs" mkfs "$code" --raw-size 32M --code "$code" >/dev/null
	"$womfs" mount "$code" mnt
	overwrite "${warm_up[$code]}"
	"$womfs" stats mnt --reset >/dev/null
	overwrite "$passes"
	cp mnt/.womfs/stats "$code.stats"
	"$womfs" umount mnt
done

awk -v names="${codes[*]}" '
	{ figure[FILENAME, $1] = $2 }
	function of(code, key) { return figure[code ".stats", key] }
	function row(label, key, format, unit) {
		printf "%-30s", label
		for (i = 1; i <= count; i++) printf " " format, key == "" ? codes[i] : of(codes[i], key) / unit
		print ""
	}
	END {
		count = split(names, codes)
		print ""
		row("same cells, same fio job", "", "%10s")
		row("host writes (MiB)", "host.bytes_written", "%10d", 2^20)
		row("erases", "erases.total", "%10d", 1)
		row("write amplification", "write_amplification", "%10.3f", 1)
		row("wordline imbalance (levels)", "ici.max_wordline_imbalance", "%10d", 1)
		row("worst-case BER (model)", "ici.worst_case_ber", "%10.2e", 1)
		row("usable capacity (MiB)", "device.capacity_bytes", "%10.1f", 2^20)
		print ""
		for (i = 2; i <= count; i++)
			printf "%s erases %.1f times fewer blocks than raw, and holds %.2f times less.\n", codes[i],
				of("raw", "erases.total") / of(codes[i], "erases.total"),
				of("raw", "device.capacity_bytes") / of(codes[i], "device.capacity_bytes")
	}' "${codes[@]/%/.stats}"
