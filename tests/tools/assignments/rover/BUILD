load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "rover_test",
    size = "large",
    deps = [
        "//tests/samples/rover",
        "//tools/assignments",
        "//tools/engines/rover",
    ],
)

catch_test(
    name = "task_test",
    size = "large",
    deps = [
        "//tests/samples/rover",
        "//tests/tools:grading",
    ],
)
