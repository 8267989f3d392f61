load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "replay_test",
    deps = [
        "//golden/replay:variants",
        "//golden/transcript",
    ],
)
