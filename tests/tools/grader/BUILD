load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "marking_test",
    deps = ["//tests/tools:grading"],
)

catch_test(
    name = "lateness_test",
    size = "small",
    deps = ["//tools/report"],
)

catch_test(
    name = "pipeline_test",
    data = ["//:docs/causes.md"],
    deps = ["//tests/tools:grading"],
)

catch_test(
    name = "guarantees_test",
    size = "large",
    srcs = [
        "guarantees_test.cc",
        "subjects.cc",
        "subjects.h",
    ],
    tags = ["nosanitize"],
    deps = [
        "//tests/samples/adapted",
        "//tests/samples/fit",
        "//tests/samples/rover",
        "//tests/tools:grading",
        "//tools/classroom",
    ],
)

catch_test(
    name = "stages_test",
    size = "large",
    deps = [
        "//tests/samples/adapted",
        "//tests/tools:grading",
    ],
)

catch_test(
    name = "withdrawal_test",
    deps = [
        "//tests/samples/adapted",
        "//tests/tools:grading",
    ],
)
