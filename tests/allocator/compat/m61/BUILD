load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "m61_test",
    deps = [
        "//allocator:m61",
        "//tests/allocator:printed_text",
    ],
)
