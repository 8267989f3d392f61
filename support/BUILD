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
        ["**/*.cc"],
        exclude = [
            "files/archive.cc",
            "text/template.cc",
        ],
    ),
    hdrs = glob(
        ["**/*.h"],
        exclude = [
            "files/archive.h",
            "text/template.h",
        ],
    ),
    linkopts = ["-pthread"],
    local_defines = ["BUDDYLAB_VERSION='\"%s\"'" % VERSION],
    profile = "hot",
    deps = [
        "//tools/build:fmt",
        "//tools/build:nettle",
    ],
)

library(
    name = "archive",
    srcs = ["files/archive.cc"],
    hdrs = ["files/archive.h"],
    deps = [
        ":support",
        "//tools/build:archive",
        "//tools/build:minizip",
    ],
)

library(
    name = "template",
    srcs = ["text/template.cc"],
    hdrs = ["text/template.h"],
    profile = "busy",
    deps = [":support"],
)

exports_files(
    ["rng.h"],
    visibility = ["//tools/engines/rover/storm:__pkg__"],
)
