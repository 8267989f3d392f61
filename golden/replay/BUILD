# Playing a trace on an allocator, and recording what happens.
load("//tools/build:cc.bzl", "allocator_library", "library")

package(default_visibility = [
    "//golden:__subpackages__",
    "//tests/allocator:__subpackages__",
    "//tests/fuzz:__pkg__",
    "//tests/golden:__subpackages__",
    "//tests/tools:__subpackages__",
    "//tools:__subpackages__",
])

DRIVER_SOURCES = [
    "contents.cc",
    "replay.cc",
]

DRIVER_HEADERS = [
    "array.h",
    "contents.h",
    "player.h",
    "replay.h",
]

# The part that also runs beside a submission, where there is no C++ runtime.
allocator_library(
    name = "replay",
    srcs = DRIVER_SOURCES,
    hdrs = DRIVER_HEADERS,
    deps = [
        "//allocator:interface",
        "//golden/trace:step",
        "//virtual_sbrk",
    ],
)

filegroup(
    name = "driver_files",
    srcs = DRIVER_SOURCES + DRIVER_HEADERS + ["//golden/trace:step.h"],
    visibility = ["//tools/driver:__pkg__"],
)

library(
    name = "ending",
    hdrs = ["ending.h"],
)

library(
    name = "run",
    srcs = ["run.cc"],
    hdrs = ["run.h"],
    deps = [
        ":ending",
        ":replay",
        "//golden/trace",
    ],
)

library(
    name = "variants",
    srcs = ["variants.cc"],
    hdrs = ["variants.h"],
    profile = "busy",
    deps = [
        "//allocator:variants",
        "//support",
    ],
)
