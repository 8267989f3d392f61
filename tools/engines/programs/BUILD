# The engine that judges an allocator by what a course's test programs print.

load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/tools:__subpackages__",
    "//tools/assignments:__pkg__",
])

library(
    name = "programs",
    srcs = glob(["**/*.cc"]),
    hdrs = glob(["**/*.h"]),
    deps = [
        "//tools/engines/data",
        "//tools/grader",
    ],
)
