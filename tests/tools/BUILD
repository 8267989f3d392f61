load("//tools:defs.bzl", "grade_test")
load("//tools/build:cc.bzl", "library")

package(default_visibility = ["//tests/tools:__subpackages__"])

library(
    name = "grading",
    testonly = True,
    srcs = ["grading.cc"],
    hdrs = ["grading.h"],
    deps = [
        "//tests/samples/buddy",
        "//tools/assignments",
        "//tools/engines/data",
        "//tools/grader",
        "//tools/report",
    ],
)

grade_test(
    name = "grade_rule_test",
    srcs = ["//allocator/example:virtual_alloc.c"],
    args = ["--quick"],
    suite = ["//golden/suites:buddy"],
)
