# How often a report shows the changed line of a mutant. docs/performance.md has the command.
load("//tools/build:cc.bzl", "binary")

binary(
    name = "mutants",
    srcs = glob([
        "*.cc",
        "*.h",
    ]),
    tags = ["manual"],
    deps = [
        "//tools/assignments",
        "//tools/grader",
        "//tools/report",
    ],
)
