load("//tools/build:cc.bzl", "library")
load(":driver.bzl", "driver")

package(default_visibility = [
    "//tests:__subpackages__",
    "//tools:__subpackages__",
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
        "wire.h",
    ],
)

driver(
    name = "trace_driver",
    srcs = [
        "trace_driver.cc",
        "//allocator:functions.h",
        "//allocator:virtual_alloc.h",
        "//golden:replay_files",
        "//virtual_sbrk:simulator.cc",
        "//virtual_sbrk:simulator.h",
        "//virtual_sbrk:virtual_sbrk.cc",
        "//virtual_sbrk:virtual_sbrk.h",
    ],
    exports = ["virtual_sbrk"],
)
