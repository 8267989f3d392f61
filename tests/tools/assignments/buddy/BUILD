load("//tools/build:cc.bzl", "catch_test")

# The tests of the grader take the same paths on fewer samples, and run under the sanitizers.
catch_test(
    name = "buddy_test",
    size = "large",
    tags = ["nosanitize"],
    deps = ["//tests/tools:grading"],
)

catch_test(
    name = "fair_marks_test",
    size = "large",
    tags = ["nosanitize"],
    deps = ["//tests/tools:grading"],
)
