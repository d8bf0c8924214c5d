#!/usr/bin/env bash
# Lays out womfs under a prefix, with its manual pages, completions, docs, scripts, fio jobs and licence notices.
# NATIVE writes the pages, since BINARY may be for another processor.
set -euo pipefail
native=${1:?usage: stage.sh NATIVE BINARY NOTICES PREFIX} binary=$2 notices=$3 prefix=$4
umask 022

install -D -m 644 "$notices" "$prefix/share/doc/womfs/NOTICES"
install -D -m 755 "$binary" "$prefix/bin/womfs"
"$native" man "$prefix/share/man/man1"
completion() { "$native" completion "$1" | install -D -m 644 /dev/stdin "$prefix/share/$2"; }
completion bash bash-completion/completions/womfs
completion zsh zsh/site-functions/_womfs
completion fish fish/vendor_completions.d/womfs.fish
# These keep their places from the source tree, so that the docs' links and the scripts' paths hold.
for file in README.md docs/*/* blockdev/placement/schemes/sepbit.go scripts/fio/*.fio; do
	install -D -m 644 "$file" "$prefix/share/doc/womfs/$file"
done
grep -oh 'scripts/[a-z0-9-]*\.sh' README.md docs/*/*.md | sort -u | xargs install -m 755 -t "$prefix/share/doc/womfs/scripts"
