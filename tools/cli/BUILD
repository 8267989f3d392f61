# The command line, with a file for each subcommand.
load("//tools/build:cc.bzl", "library")

library(
    name = "commands",
    srcs = glob(
        ["*.cc"],
        exclude = ["main.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//golden/replay:variants",
        "//golden/transcript",
        "//tools/assignments",
        "//tools/classroom",
        "//tools/compare",
        "//tools/debugger",
        "//tools/doctor",
        "//tools/engines/rover/storm",
        "//tools/engines/traces",
        "//tools/grader",
        "//tools/handout",
        "//tools/package:bundle",
        "//tools/report",
    ],
)

library(
    name = "main",
    srcs = ["main.cc"],
    visibility = ["//:__pkg__"],
    deps = [":commands"],
)
