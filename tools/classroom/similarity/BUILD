# Finds submissions that are alike, with the similarity tester sim_c.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/tools/classroom:__pkg__",
    "//tools/classroom:__subpackages__",
])

library(
    name = "similarity",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//support",
        "//tools/grader",
        "//tools/sandbox",
        "//tools/submission",
    ],
)
