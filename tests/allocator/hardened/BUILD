load("//tools/build:cc.bzl", "catch_test", "library")

library(
    name = "test_heap",
    testonly = True,
    srcs = ["test_heap.cc"],
    hdrs = ["test_heap.h"],
    deps = ["//allocator/hardened:arena"],
)

catch_test(
    name = "repair_test",
    deps = [
        ":test_heap",
        "//allocator/hardened",
        "//virtual_sbrk",
    ],
)

catch_test(
    name = "blank_test",
    deps = [":test_heap"],
)

# It stops after each store with the trap flag of x86-64, which Valgrind does not emulate. On any
# other processor, Bazel reports it as skipped.
catch_test(
    name = "brownout_test",
    tags = ["novalgrind"],
    target_compatible_with = ["@platforms//cpu:x86_64"],
    deps = [
        ":test_heap",
        "//tools/engines/rover/storm:stores",
    ],
)
