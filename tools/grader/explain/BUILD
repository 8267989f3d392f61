# From a failing trace to a short reproducer, a picture of both heaps, and a cause.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tests/tools:__subpackages__",
    "//tools/assignments:__subpackages__",
    "//tools/grader/memory:__pkg__",
    "//tools/grader/trace_checks:__pkg__",
])

library(
    name = "explain",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//golden/judge",
        "//tools/grader:result",
        "//tools/grader/blame",
        "//tools/grader/run",
    ],
)
