load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "five_function_task_test",
    size = "large",
    deps = [
        "//tests/samples/fit",
        "//tests/tools:grading",
        "//tools/handout",
    ],
)
