load("//tools/build:cc.bzl", "catch_test", "library")

package(default_visibility = ["//tests/allocator:__subpackages__"])

exports_files(["graded_test.sh"])

library(
    name = "harness",
    testonly = True,
    srcs = [
        "call_sequences.cc",
        "checked_heap.cc",
    ],
    hdrs = [
        "call_sequences.h",
        "checked_heap.h",
        "for_each_variant.h",
    ],
    deps = [
        "//allocator:interface",
        "//allocator:variant",
        "//golden/model",
        "//golden/replay:variants",
        "//tools/build:rapidcheck",
        "//virtual_sbrk",
    ],
)

library(
    name = "printed_text",
    testonly = True,
    hdrs = ["printed_text.h"],
)

# What graded_test.sh hands in with the headers of a C++ variant.
filegroup(
    name = "c_api_sources",
    srcs = [
        "//allocator:break.h",
        "//allocator:c_api.h",
        "//allocator:contents.h",
        "//allocator:exports.cc",
        "//allocator:heap.h",
        "//allocator:virtual_alloc.h",
        "//virtual_sbrk:virtual_sbrk.h",
    ],
)

catch_test(
    name = "conformance_test",
    deps = [
        ":harness",
        "//allocator/debug",
    ],
)

catch_test(
    name = "buddy_rules_test",
    deps = [":harness"],
)

catch_test(
    name = "huge_arena_test",
    tags = ["novalgrind"],
    deps = [
        ":harness",
        "//allocator/fit",
    ],
)

catch_test(
    name = "sparse_set_test",
    size = "small",
    deps = ["//allocator:sparse_set"],
)
