# The checks of the rover assignment.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/tools/assignments/rover:__pkg__",
    "//tools/assignments:__pkg__",
])

library(
    name = "rover",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//tools/assignments:data",
        "//tools/grader",
        "//tools/grader/blame",
        "//tools/storm",
        "//tools/storm:stores",
    ],
)
