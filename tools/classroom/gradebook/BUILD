# Spreadsheets as people save them, and each platform's gradebook.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/tools/classroom:__pkg__",
    "//tools/classroom:__subpackages__",
    "//tools/cli:__pkg__",
])

library(
    name = "gradebook",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//support",
        "//tools/classroom/download",
        "//tools/report",
    ],
)
