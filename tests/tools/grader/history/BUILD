load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "history_test",
    size = "large",
    deps = [
        "//tests/samples/adapted",
        "//tests/tools:grading",
    ],
)
