# Traces: their steps, their two file formats, and ways to generate, edit and shrink them.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//golden:__subpackages__",
    "//tests/fuzz:__pkg__",
    "//tests/golden:__subpackages__",
    "//tests/tools:__subpackages__",
    "//tools:__subpackages__",
])

library(
    name = "step",
    hdrs = ["step.h"],
)

library(
    name = "trace",
    srcs = glob(["*.cc"]),
    hdrs = glob(
        ["*.h"],
        exclude = ["step.h"],
    ),
    profile = "hot",
    deps = [
        ":step",
        "//golden/model",
        "//support",
    ],
)

exports_files(
    ["step.h"],
    visibility = ["//golden/replay:__pkg__"],
)
