# The command line, with a file for each subcommand.
load("//tools/build:cc.bzl", "library")

library(
    name = "commands",
    srcs = glob(
        ["*.cc"],
        exclude = ["main.cc"],
    ),
    hdrs = glob(["*.h"]),
    profile = "unoptimised",
    deps = [
        "//golden/replay:variants",
        "//golden/transcript",
        "//tools/assignments:registry",
        "//tools/classroom",
        "//tools/compare",
        "//tools/doctor",
        "//tools/grader",
        "//tools/grader/trace_checks",
        "//tools/handout",
        "//tools/package:bundle",
        "//tools/report",
        "//tools/storm",
    ],
)

library(
    name = "main",
    srcs = ["main.cc"],
    profile = "unoptimised",
    visibility = ["//:__pkg__"],
    deps = [":commands"],
)
