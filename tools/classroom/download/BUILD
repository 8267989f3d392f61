# Reads each platform's bulk download: who handed in what, and when.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/tools/classroom:__pkg__",
    "//tools/classroom:__subpackages__",
])

library(
    name = "download",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    profile = "bulky",
    deps = [
        "//support:archive",
        "//tools/build:yaml-cpp",
        "//tools/classroom/gradebook:sheet",
        "//tools/grader",
        "//tools/submission",
    ],
)
