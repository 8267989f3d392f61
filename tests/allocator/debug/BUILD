load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "debug_test",
    deps = [
        "//allocator/debug",
        "//allocator/fit",
        "//tests/allocator:printed_text",
        "//virtual_sbrk",
    ],
)
