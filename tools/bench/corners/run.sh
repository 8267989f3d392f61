#!/usr/bin/env bash
# run.sh [PATTERN...]: runs each of patterns.cc at one size and at ten times that, on glibc and on
# every preloaded variant. A variant's cell is its time and its memory, as ratios to glibc's.
set -euo pipefail
cd "$(dirname "$0")/../../.."
tools/bazelw build //allocator:libbuddylab_preload.so //tools/bench/corners:patterns
library=$(realpath bazel-bin/allocator/libbuddylab_preload.so)
program=bazel-bin/tools/bench/corners/patterns
variants=(buddy first-fit next-fit best-fit worst-fit debug)

best_of_three() { for _ in 1 2 3; do env "$@"; done | sort -g | sed -n 1p; }

printf '%-20s%22s' pattern glibc
printf '%14s' "${variants[@]}"
# shellcheck disable=SC2048  # The names have no spaces.
for pattern in ${*:-$($program)}; do
  for scale in 1 10; do
    usual=$(best_of_three $program "$pattern" $scale)
    awk -v name="$pattern x$scale" '{ printf "\n%-20s%9.1f ms%6.0f MiB", name, $1 * 1000, $2 / 1024 }' <<<"$usual"
    for variant in "${variants[@]}"; do
      ours=$(best_of_three LD_PRELOAD="$library" BUDDYLAB_VARIANT="$variant" $program "$pattern" $scale)
      awk '{ printf "%9.1f /%3.1f", $3 / $1, $4 / $2 }' <<<"$usual $ours"
    done
  done
done
echo
