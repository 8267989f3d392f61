load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "storm_test",
    deps = ["//tools/engines/rover/storm"],
)
