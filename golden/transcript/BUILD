# Suites of traces, their transcripts, and the comparison with expected files.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tests/golden:__subpackages__",
    "//tests/tools:__subpackages__",
    "//tools:__subpackages__",
])

library(
    name = "transcript",
    srcs = glob(
        ["*.cc"],
        exclude = ["golden_main.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = ["//golden/judge"],
)

library(
    name = "golden_main",
    srcs = ["golden_main.cc"],
    visibility = ["//golden:__pkg__"],
    deps = [":transcript"],
)
