# The engine that judges the rover's mm_* functions by scripts. checks/ writes the scripts, and
# storm/ runs them.

load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/tools:__subpackages__",
    "//tools/assignments:__pkg__",
])

library(
    name = "rover",
    srcs = glob(["**/*.cc"]),
    hdrs = glob(["**/*.h"]),
    deps = [
        "//tools/engines/data",
        "//tools/engines/rover/storm",
        "//tools/engines/rover/storm:stores",
        "//tools/grader",
    ],
)
