# Release 2: commit e042fbb.
load("//golden:defs.bzl", "golden_test")
load("//tests/releases:release.bzl", "release_test")
load("//tools:defs.bzl", "grade_test")

release_test(
    name = "release_test",
    public_labels = [
        "//:buddylab",
        "//allocator:best_fit",
        "//allocator:break.h",
        "//allocator:buddy",
        "//allocator:buddy_compact",
        "//allocator:c_api.h",
        "//allocator:compat/m61/m61.hh",
        "//allocator:compat/rover/allocator.h",
        "//allocator:debug",
        "//allocator:example",
        "//allocator:exports.cc",
        "//allocator:first_fit",
        "//allocator:hardened",
        "//allocator:heap.h",
        "//allocator:interface",
        "//allocator:liballocator.so",
        "//allocator:libbuddylab_preload.so",
        "//allocator:m61",
        "//allocator:next_fit",
        "//allocator:rover",
        "//allocator:runme",
        "//allocator:survey",
        "//allocator:virtual_alloc.h",
        "//allocator:worst_fit",
        "//allocator/debug",
        "//allocator/fit",
        "//golden:golden_main",
        "//golden/recorded",
        "//golden/suites:best_fit",
        "//golden/suites:best_fit_test",
        "//golden/suites:buddy_compact_test",
        "//golden/suites:buddy_test",
        "//golden/suites:example_test",
        "//golden/suites:first_fit_test",
        "//golden/suites:next_fit_test",
        "//golden/suites:worst_fit_test",
        "//golden/suites:buddy",
        "//golden/suites:first_fit",
        "//golden/suites:fit",
        "//golden/suites:next_fit",
        "//golden/suites:worst_fit",
        "//tools/build:repositories.bzl",
        "//tools/package:package",
        "//virtual_sbrk",
        "//virtual_sbrk:header",
        "//virtual_sbrk:simulator.h",
        "//virtual_sbrk:virtual_sbrk.h",
    ],
)

golden_test(
    name = "golden_rule_test",
    size = "small",
    allocator = "//allocator:buddy",
    rules = "buddy",
    suite = glob(["recorded/suite/**"]),
)

grade_test(
    name = "grade_rule_test",
    srcs = ["recorded/class/right/virtual_alloc.c"],
    args = ["--quick"],
    assignment = "buddy",
    suite = glob(["recorded/suite/**"]),
)
