load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "submission_test",
    deps = ["//tests/tools:grading"],
)
