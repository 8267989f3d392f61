load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "compare_test",
    data = ["//golden/recorded"],
    deps = ["//tools/compare"],
)
