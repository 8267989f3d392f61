#!/usr/bin/env bash
# class.sh SIZE: grades a generated class twice, and prints the time and the memory that it took.
# The class is as faulty as real ones. Of every 30 students, 2 are right, 25 make about five of ten
# common mistakes, 2 cannot be built and 1 always hangs.
set -euo pipefail
cd "$(dirname "$0")/../.."
samples=tests/samples/buddy
right=("$samples"/right-*.c)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for ((i = 0; i < $1; i++)); do
  mkdir -p "$work/in/$i"
  cp golden/suites/buddy/wrong/parts.h "$work/in/$i"
  kind=$((i % 30))
  {
    echo "// Student $i, so that no two are alike."
    if ((kind < 2)); then
      cat "${right[i % ${#right[@]}]}"
    elif ((kind < 27)); then
      echo "#define FAULTS $((i * 619 % 1024))"
      cat "$samples/several-faults.c"
    elif ((kind < 29)); then
      echo 'not C'
    else
      sed '/Get the arena/!s|^  // .*|for (;;) {}|' golden/suites/buddy/starter/virtual_alloc.c
    fi
  } >"$work/in/$i/virtual_alloc.c"
done

# The resident memory of a process and all its descendants, in KiB.
tree_memory() {
  ps -eo pid=,ppid=,rss= | awk -v top="$1" '{ parent[$1] = $2; rss[$1] = $3 } END {
    for (pid in rss) for (up = pid; up > 1; up = parent[up]) if (up == top) sum += rss[pid]
    print sum + 0 }'
}

TIMEFORMAT='%R s'
grade() { exec bazel-bin/buddylab class "$work/in" --out "$work/out" 2>/dev/null; }
peak=0
time {
  grade | grep 'There is a mark' &
  while kill -0 $! 2>/dev/null; do
    now=$(tree_memory $$)
    peak=$((now > peak ? now : peak))
    sleep 0.25
  done
}
echo "At most $((peak / 1024)) MiB, with every child process. Unchanged, again:"
time grade | grep reused
