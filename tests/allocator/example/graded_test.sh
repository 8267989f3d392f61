#!/usr/bin/env bash
# The example earns full marks and no notes, whether it is handed in as its folder or as one file.
# shellcheck source=tests/shell.sh
source tests/shell.sh
cp -RL "$root/allocator/example" example

# The built-in suite, with the one check that is off by default turned on.
exits 0 buddylab suite --out suite
sed -i 's/^enabled = false$/enabled = true/' suite/rubric.toml

for submission in example example/virtual_alloc.c; do
  exits 0 buddylab grade "$submission" --suite suite --format json
  says '"sbrk/arena-of-two-gib"'
  says '"score": 100'
  says '"notes": []'
  lacks '"skipped"'
done
