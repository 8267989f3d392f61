load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "simulator_test",
    deps = ["//virtual_sbrk"],
)
