load("//tools/build:cc.bzl", "library")

library(
    name = "rover",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//tools:users"],
    deps = [
        "//golden/suites:files",
        "//tools/grader:assignment",
        "//tools/storm",
    ],
)
