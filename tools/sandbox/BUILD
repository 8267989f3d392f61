load("//tools/build:cc.bzl", "library")

library(
    name = "sandbox",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//golden:text",
        "//tools/build:seccomp",
    ],
)
