#!/usr/bin/env bash
# Runs the command in its arguments, which is a form of go test, on the tests that have the line //womfs:concurrent above them.
# The mark stays with a test that is renamed or moved.
set -euo pipefail
mark='//womfs:concurrent'
marked() { grep --recursive --include='*_test.go' --line-regexp "$@" "$mark" .; }

names=$(marked --no-filename --after-context=1 | sed -n 's/^func \(Test\w*\)(.*/\1/p')
if [[ $(wc -l <<<"$names") != $(marked | wc -l) ]]; then
	echo "A line $mark is not just above a test function; move it there." >&2
	exit 1
fi
mapfile -t packages < <(marked --files-with-matches | xargs dirname | sort -u)
exec "$@" -run "^($(paste -sd'|' <<<"$names"))\$" "${packages[@]}"
