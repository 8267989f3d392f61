load("//tools/build:cc.bzl", "VERSION", "library")

package(default_visibility = ["//:__subpackages__"])

library(
    name = "commands",
    srcs = glob(
        ["*.cc"],
        exclude = ["main.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//golden",
        "//golden:variants",
        "//tools/classroom",
        "//tools/compare",
        "//tools/grader",
        "//tools/handout",
        "//tools/package:bundle",
        "//tools/report",
        "//tools/storm",
    ],
)

library(
    name = "main",
    srcs = ["main.cc"],
    copts = ["-O0"],  # CLI11 takes long to optimise, and runs once.
    linkstatic = True,
    local_defines = ["BUDDYLAB_VERSION='\"%s\"'" % VERSION],
    deps = [":commands"],
)
