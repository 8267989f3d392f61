load("//tools/build:cc.bzl", "library")

library(
    name = "input",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//tools:users"],
    deps = [
        "//golden:text",
        "//tools/build:archive",
    ],
)
