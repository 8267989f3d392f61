# The command line, with a file for each subcommand.
load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

embed(
    name = "sample_files",
    srcs = glob(["sample_class/**"]),
    function = "sample_class_files",
    strip = "tools/cli/sample_class/",
)

library(
    name = "commands",
    srcs = glob(
        ["*.cc"],
        exclude = ["main.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        ":sample_files",
        "//golden/replay:variants",
        "//golden/transcript",
        "//tools/assignments",
        "//tools/classroom",
        "//tools/classroom/similarity:published",
        "//tools/compare",
        "//tools/debugger",
        "//tools/doctor",
        "//tools/engines/rover/storm",
        "//tools/engines/traces",
        "//tools/grader",
        "//tools/handout",
        "//tools/package:bundle",
        "//tools/readiness",
        "//tools/report",
    ],
)

library(
    name = "main",
    srcs = ["main.cc"],
    visibility = ["//:__pkg__"],
    deps = [":commands"],
)
