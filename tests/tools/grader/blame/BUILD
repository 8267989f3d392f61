load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "blame_test",
    deps = ["//tests/tools:grading"],
)
