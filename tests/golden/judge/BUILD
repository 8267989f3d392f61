load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "judge_test",
    deps = ["//golden/judge"],
)
