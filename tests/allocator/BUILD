load("//tools/build:cc.bzl", "catch_test", "library")

library(
    name = "harness",
    testonly = True,
    srcs = [
        "scripts.cc",
        "variant.cc",
        "watched_heap.cc",
    ],
    hdrs = [
        "scripts.h",
        "variant.h",
        "watched_heap.h",
    ],
    visibility = ["//tests/allocator:__subpackages__"],
    deps = [
        "//allocator:variants",
        "//golden:model",
        "//tools/build:rapidcheck",
        "//virtual_sbrk",
    ],
)

catch_test(
    name = "conformance_test",
    deps = [":harness"],
)

catch_test(
    name = "buddy_test",
    deps = [":harness"],
)
