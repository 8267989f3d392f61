load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "confinement_test",
    deps = ["//tests/tools:grading"],
)
