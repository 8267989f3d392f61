load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "golden_test",
    srcs = glob(["*.cc"]),
    deps = [
        "//golden",
        "//golden:variants",
    ],
)
