load("//tools/build:cc.bzl", "library")

library(
    name = "classroom",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//tools:users"],
    deps = [
        "//tools/build:nettle",
        "//tools/build:yaml-cpp",
        "//tools/grader",
        "//tools/report",
    ],
)
