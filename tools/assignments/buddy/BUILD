# The random traces and the named causes of the buddy assignment.
load("//tools/build:cc.bzl", "library")

package(default_visibility = ["//tools/assignments:__pkg__"])

library(
    name = "buddy",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//tools/assignments:data",
        "//tools/assignments:five_function_task",
        "//tools/grader/explain",
        "//tools/grader/trace_checks",
    ],
)
