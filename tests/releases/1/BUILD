# Release 1: commit c28a92e.
load("//golden:defs.bzl", "golden_test")
load("//tests/releases:release.bzl", "release_test")
load("//tools:defs.bzl", "grade_test")
load("//tools/build:cc.bzl", "catch_test")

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

catch_test(
    name = "headers_test",
    deps = [
        "//allocator:first_fit",
        "//allocator:m61",
        "//allocator:survey",
        "//allocator/debug",
        "//allocator/fit",
        "//virtual_sbrk",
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

filegroup(
    name = "results",
    srcs = glob(["recorded/marks/results/*"]),
    visibility = ["//tests/tools/report:__pkg__"],
)

filegroup(
    name = "class",
    srcs = glob(["recorded/class/**"]),
    visibility = ["//tests/releases:__pkg__"],
)
