#!/usr/bin/env bash
# Two other Bazel workspaces: one that depends on this one's last commit through a git URL, and a
# handout. It starts Bazel itself, so it cannot be a Bazel test.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'chmod -R u+w "$work" && rm -rf "$work"' EXIT
run_tests() { (cd "$work/$1" && bazel --batch "--output_base=$work/$1.out" test --nosandbox_debug --test_output=errors //...); }

mkdir "$work/course"
cat >"$work/course/WORKSPACE" <<END
load("@bazel_tools//tools/build_defs/repo:git.bzl", "git_repository")
git_repository(name = "buddylab", remote = "file://$checkout", commit = "$(git -C "$checkout" rev-parse HEAD)")
load("@buddylab//tools/build:repositories.bzl", "buddylab_repositories")
buddylab_repositories()
END
cat >"$work/course/BUILD" <<'END'
load("@buddylab//golden:defs.bzl", "golden_test")
cc_test(name = "program", srcs = ["program.c"], deps = ["@buddylab//allocator:buddy", "@buddylab//virtual_sbrk"])
cc_library(name = "mine", srcs = ["mine.c"], deps = ["@buddylab//allocator:interface"])
golden_test(name = "goldens", allocator = ":mine", rules = "buddy", suite = ["@buddylab//golden/suites:buddy"])
END
cat >"$work/course/program.c" <<'END'
#include "virtual_alloc.h"
#include "virtual_sbrk.h"
int main(void) {
  void* heap = virtual_sbrk(0);
  init_allocator(heap, 15, 12);
  return virtual_free(heap, virtual_malloc(heap, 8000));
}
END
cp "$checkout/allocator/example/virtual_alloc.c" "$work/course/mine.c"
run_tests course

(cd "$checkout" && tools/bazelw run //:buddylab -- handout --out "$work/handout")
cp "$work/course/mine.c" "$work/handout/virtual_alloc.c"
run_tests handout
