#!/usr/bin/env bash
# record.sh CHECKOUT FOLDER: records a release in FOLDER/recorded. CHECKOUT is a clone at the released
# commit. All that is recorded is written by that clone's own build, and is never edited afterwards.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
checkout=$(cd "$1" && pwd)
mkdir -p "$2"
mkdir "$2/recorded"
cd "$2/recorded"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

(cd "$checkout" && tools/bazelw build //tools/package)
tarball=$checkout/bazel-bin/tools/package/buddylab.tar.gz
tar -xf "$tarball" -C "$work" --strip-components=1
buddylab=$work/bin/buddylab

# A course's own suite: the built-in one, with a hidden trace and a rubric of its own.
"$buddylab" suite --out suite
printf 'init 9 3\na = malloc 70\nb = malloc 8\nfree a\nc = realloc b 200\ninfo\n' >suite/realloc/exam.trace
printf '\n[checks."realloc/exam"]\ndisclose = "hidden"\n\n[penalties]\nglobals = 20\n' >>suite/rubric.toml
"$buddylab" golden suite --update

# A handout's rubric sets every key that the release has.
"$buddylab" handout --out "$work/handout"
install -D -m 644 "$work/handout/tests/rubric.toml" every-key/rubric.toml

# A class of two. The wrong student's free reports failure after it has succeeded.
mkdir -p class/right class/wrong
cp "$(find "$checkout/allocator" "$checkout/tests" -path '*/example/virtual_alloc.c' | head -n 1)" class/right
sed '/^int virtual_free/,/^}/s/return 0;/return 1;/' class/right/virtual_alloc.c >class/wrong/virtual_alloc.c
printf 'Student,ID,Lab (1)\nPoints Possible,,20\nRight,right,\nWrong,wrong,\n' >export.csv
"$buddylab" class class --suite suite --gradebook export.csv --out marks --quick

# An assignment that an assignment.toml defines, and a marks file as the class's own starts out.
"$buddylab" suite --assignment heap-lab --out lab-suite
tr -d '\r' <marks/marks.csv | awk -F, -v OFS=, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
  $1 == "wrong" { $at["override"] = 55; $at["reason"] = "oral" } 1' >given-marks.csv

read -ra flags < <(PKG_CONFIG_PATH=$work/lib/pkgconfig pkg-config --cflags --libs buddylab-rover)
gcc "$here/hardened_image.c" "${flags[@]}" -o "$work/hardened_image"
"$work/hardened_image" write hardened.heap

"$here/interface.sh" "$buddylab" "$tarball" class >interface.txt
