load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "fit_test",
    deps = [
        "//allocator/fit",
        "//golden/model",
        "//virtual_sbrk",
    ],
)
