load("//tools/build:cc.bzl", "library")

# What is linked with a submission: the channel to the grader, and the driver for traces.
load(":driver.bzl", "driver")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tools/assignments/rover:__pkg__",
    "//tools/grader:__subpackages__",
    "//tools/storm:__pkg__",
    "//tools/submission:__pkg__",
])

library(
    name = "wire",
    hdrs = ["wire.h"],
)

filegroup(
    name = "channel_files",
    srcs = [
        "channel.cc",
        "channel.h",
        "probe.cc",
        "probe.h",
        "wire.h",
    ],
)

driver(
    name = "trace_driver",
    srcs = [
        "trace_driver.cc",
        "variables.cc",
        "variables.h",
        "//allocator:functions.h",
        "//allocator:virtual_alloc.h",
        "//golden/replay:driver_files",
        "//virtual_sbrk:simulator.cc",
        "//virtual_sbrk:simulator.h",
        "//virtual_sbrk:virtual_sbrk.cc",
        "//virtual_sbrk:virtual_sbrk.h",
    ],
    exports = ["virtual_sbrk"],
)

# Drivers are built by a genrule, which clang-tidy cannot follow. Nothing links this.
library(
    name = "sources_for_lint",
    srcs = glob(["*.cc"]),
    hdrs = glob(
        ["*.h"],
        exclude = ["wire.h"],
    ),
    deps = [
        ":wire",
        "//golden/replay",
    ],
)
