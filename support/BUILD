# Text, files, errors, random numbers and parallel work. Nothing here knows about heaps.
load("//tools/build:cc.bzl", "VERSION", "library")

package(default_visibility = [
    "//golden:__subpackages__",
    "//tests/allocator:__subpackages__",
    "//tests/fuzz:__pkg__",
    "//tests/golden:__subpackages__",
    "//tests/samples:__subpackages__",
    "//tests/support:__pkg__",
    "//tests/tools:__subpackages__",
    "//tools:__subpackages__",
])

library(
    name = "support",
    srcs = glob(
        ["*.cc"],
        exclude = [
            "archive.cc",
            "template.cc",
        ],
    ),
    hdrs = glob(
        ["*.h"],
        exclude = [
            "archive.h",
            "template.h",
        ],
    ),
    linkopts = ["-pthread"],
    local_defines = ["BUDDYLAB_VERSION='\"%s\"'" % VERSION],
    deps = [
        "//tools/build:fmt",
        "//tools/build:nettle",
    ],
)

library(
    name = "archive",
    srcs = ["archive.cc"],
    hdrs = ["archive.h"],
    deps = [
        ":support",
        "//tools/build:archive",
        "//tools/build:minizip",
    ],
)

library(
    name = "template",
    srcs = ["template.cc"],
    hdrs = ["template.h"],
    deps = [":support"],
)

exports_files(
    ["rng.h"],
    visibility = ["//tools/storm:__pkg__"],
)
