# Who is in the class: joins the downloads, the gradebook and the marks that people give.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/tools/classroom:__pkg__",
    "//tools/classroom:__subpackages__",
])

library(
    name = "roster",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    profile = "bulky",
    deps = [
        "//support",
        "//tools/classroom/download",
        "//tools/classroom/gradebook",
        "//tools/grader",
        "//tools/report",
    ],
)
