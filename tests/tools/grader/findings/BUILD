load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "blame_test",
    size = "large",
    deps = ["//tests/tools:grading"],
)
