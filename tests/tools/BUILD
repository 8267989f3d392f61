load("//tools/build:cc.bzl", "library")

package(default_visibility = ["//tests:__subpackages__"])

library(
    name = "grading",
    testonly = True,
    srcs = ["grading.cc"],
    hdrs = ["grading.h"],
    deps = [
        "//tests/samples/buddy",
        "//tools/grader",
        "//tools/report",
    ],
)
