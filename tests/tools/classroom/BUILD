load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "classroom_test",
    size = "large",
    srcs = glob([
        "*.cc",
        "*.h",
    ]),
    deps = [
        "//tests/tools:grading",
        "//tools/classroom",
    ],
)
