load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "memory_test",
    deps = ["//tests/tools:grading"],
)
