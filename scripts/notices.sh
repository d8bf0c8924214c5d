#!/usr/bin/env bash
# Writes the licence notices of all that is linked into a binary: Go's own library, and each module in its build
# information. Run it in the module that built the binary. If a part has no licence text, it fails and leaves no OUTPUT.
# Notices in the comments of source files are not gathered.
set -euo pipefail
binary=${1:?usage: notices.sh BINARY OUTPUT} output=${2:?usage: notices.sh BINARY OUTPUT}
go=${GO:-go} draft=$output.$$
export LC_ALL=C
trap '[[ ! -e $draft ]] || rm -f "$draft" "$output"' EXIT
: >"$draft"

fail() { echo "notices.sh: $*" >&2 && exit 1; }

# Lists the notices below the current folder. A README in a subfolder counts if it holds a licence, as the Go fonts' does.
texts() {
	find . \( -name testdata -o -name '.?*' -o -path ./src/cmd -o -path ./test \) -prune -o -type f ! -empty \
		! -name '*.go' ! -name '*.sh' -regextype posix-extended \( \
		-iregex '.*/[^/]*(licen[cs]e|copying|copyright|notice|patents)[^/]*|.*/licen[cs]es/.*|.*/(authors|ofl)(\.[a-z]+)?' -o \
		-ipath './*/readme*' -exec grep -qiE 'Redistributions in binary form|Permission is hereby granted' {} \; \
		\) -printf '%P\n' | sort
}

# The FreeType License is in Latin-1.
as_utf8() { if iconv -f UTF-8 -t UTF-8 "$1" &>/dev/null; then cat "$1"; else iconv -f ISO-8859-1 -t UTF-8 "$1"; fi; }

# part NAME FOLDER
part() (
	cd "$2"
	files=$(texts)
	grep -qiE '^((un)?licen[cs]e|copying)[^/]*$' <<<"$files" ||
		fail "$1 has no licence text in $2, so it cannot be shipped; use a version that has one, or drop it"
	printf '\n======== %s ========\n' "$1"
	if [[ $1 == 'github.com/golang/freetype '* ]]; then
		# Its licence offers a choice, and this one asks for a credit.
		printf '\nUsed under the FreeType License. This software is based in part on the work of the FreeType Team.\n'
	fi
	while read -r file; do
		printf '\n-------- %s --------\n\n' "$file"
		as_utf8 "$file"
	done <<<"$files"
)

info=$("$go" version -m "$binary")
toolchain=$("$go" env GOVERSION)
[[ ${info%%$'\n'*} == *": $toolchain" ]] || fail "$binary was not built with $toolchain; build it again"
mapfile -t linked < <(awk '$1 == "dep" { print $2 }' <<<"$info")
modules=$("$go" list -m -f '{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}' "${linked[@]}")

{
	echo 'The womfs program contains the code and fonts below. These are their notices; they do not license womfs itself.'
	part "The Go standard library and runtime, $toolchain" "$("$go" env GOROOT)"
	while read -r path version folder; do
		[[ $path ]] || continue
		[[ $info$'\n' == *$'\t'"$path"$'\t'"$version"[$'\t\n']* ]] || fail "$binary does not hold $path at $version; build it again"
		[[ $folder ]] || fail "the source of $path is not here; run go mod download"
		part "$path $version" "$folder"
	done <<<"$modules"
} >"$draft"
mv -f "$draft" "$output"
