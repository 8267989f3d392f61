load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "debug_test",
    deps = [
        "//allocator:m61",
        "//allocator/debug",
        "//allocator/fit",
        "//virtual_sbrk",
    ],
)
