# The random traces and the named causes of the four fit assignments.
load("//tools/build:cc.bzl", "library")

package(default_visibility = ["//tools/assignments:__pkg__"])

library(
    name = "fit",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//tools/assignments:data",
        "//tools/grader/explain",
        "//tools/grader/trace_checks",
    ],
)
