# The memory group, which runs traces under Valgrind.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tests/tools:__subpackages__",
    "//tools/grader/trace_checks:__pkg__",
])

library(
    name = "memory",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//tools/grader:result",
        "//tools/grader/explain",
        "//tools/grader/run",
    ],
)
