load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "readiness_test",
    size = "large",
    deps = [
        "//tests/tools:grading",
        "//tools/readiness",
    ],
)
