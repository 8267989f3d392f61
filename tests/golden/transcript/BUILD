load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "goldens_test",
    deps = [
        "//golden/replay:variants",
        "//golden/transcript",
    ],
)
