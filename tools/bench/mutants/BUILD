# How often a report shows the changed line of a mutant. docs/performance.md has the command.
load("//tools/build:cc.bzl", "binary")

binary(
    name = "mutants",
    srcs = ["main.cc"],
    tags = ["manual"],
    deps = [
        "//tools/assignments",
        "//tools/grader",
        "//tools/readiness",
        "//tools/report",
    ],
)

filegroup(
    name = "published",
    srcs = glob(["malloc_lab/*.c"]),
    visibility = ["//tools/classroom/similarity:__pkg__"],
)
