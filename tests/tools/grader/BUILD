load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "grader_test",
    srcs = [
        "confinement_test.cc",
        "input_test.cc",
        "marking_test.cc",
    ],
    deps = ["//tests/tools:grading"],
)

# Under the sanitizers, marking_test.cc takes the same paths on fewer samples.
catch_test(
    name = "samples_test",
    size = "large",
    tags = ["nosanitize"],
    deps = ["//tests/tools:grading"],
)
