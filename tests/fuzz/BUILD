load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "fuzz_test",
    srcs = glob([
        "*.cc",
        "*.h",
    ]),
    deps = [
        "//golden/judge",
        "//tools/engines/traces",
        "//tools/submission",
    ],
)
