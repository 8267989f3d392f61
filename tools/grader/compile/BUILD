load("//tools/build:cc.bzl", "library")

library(
    name = "compile",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//tools:users"],
    deps = [
        "//golden",
        "//tools/build:dw",
        "//tools/build:elf",
        "//tools/driver:wire",
        "//tools/grader:rubric",
        "//tools/grader/input",
        "//tools/sandbox",
    ],
)
