load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "trace_test",
    srcs = glob(["*.cc"]),
    deps = [
        "//golden/judge",
        "//golden/trace",
    ],
)
