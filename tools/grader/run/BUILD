# Running a trace on a submission, in the sandbox.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tests/tools:__subpackages__",
    "//tools/assignments/adapted:__pkg__",
    "//tools/cli:__pkg__",
    "//tools/compare:__pkg__",
    "//tools/grader/explain:__pkg__",
    "//tools/grader/memory:__pkg__",
    "//tools/grader/trace_checks:__pkg__",
])

library(
    name = "run",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//golden/judge",
        "//tools/driver:wire",
        "//tools/submission",
    ],
)
