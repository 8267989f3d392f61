load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "marking_test",
    deps = ["//tests/tools:grading"],
)

catch_test(
    name = "lateness_test",
    size = "small",
    deps = ["//tools/report"],
)
