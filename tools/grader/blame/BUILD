# Finding the lines of a submission that are to blame for a failure, from an instrumented build.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/tools:__subpackages__",
    "//tools/assignments:__subpackages__",
    "//tools/grader:__subpackages__",
])

library(
    name = "blame",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//tools/grader:result",
        "//tools/submission",
    ],
)
