# Says whether a suite is ready to hand out.
load("//tools/build:cc.bzl", "library")

library(
    name = "readiness",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    profile = "bulky",
    visibility = [
        "//tests/tools/readiness:__pkg__",
        "//tools/bench/mutants:__pkg__",
        "//tools/cli:__pkg__",
    ],
    deps = [
        "//tools/classroom/similarity",
        "//tools/grader",
        "//tools/handout",
        "//tools/report",
    ],
)
