load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "fit_test",
    size = "large",
    deps = [
        "//tests/samples/fit",
        "//tests/tools:grading",
    ],
)
