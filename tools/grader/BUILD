# What grading is for every assignment: the course, its rubric, the rules group, and the score.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tests/tools:__subpackages__",
    "//tools/assignments:__subpackages__",
    "//tools/bench/mutants:__pkg__",
    "//tools/classroom:__subpackages__",
    "//tools/cli:__pkg__",
    "//tools/doctor:__pkg__",
    "//tools/grader:__subpackages__",
    "//tools/handout:__pkg__",
    "//tools/package:__pkg__",
    "//tools/report:__pkg__",
])

library(
    name = "result",
    hdrs = ["result.h"],
    deps = ["//allocator:interface"],
)

library(
    name = "grader",
    srcs = glob(["*.cc"]),
    hdrs = glob(
        ["*.h"],
        exclude = ["result.h"],
    ),
    deps = [
        ":result",
        "//golden/judge",
        "//golden/transcript",
        "//support",
        "//tools/grader/blame",
        "//tools/sandbox",
        "//tools/submission",
    ],
)
