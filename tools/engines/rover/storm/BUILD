load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

# Scripts of calls and damage for the mm_* functions, their judge, and campaigns of them.
load("//tools/driver:driver.bzl", "driver")

package(default_visibility = [
    "//tests/allocator:__subpackages__",
    "//tests/fuzz:__pkg__",
    "//tests/tools:__subpackages__",
    "//tools/cli:__pkg__",
    "//tools/engines:__subpackages__",
])

library(
    name = "stores",
    srcs = ["stores.cc"],
    hdrs = ["stores.h"],
    profile = "busy",
)

driver(
    name = "driver",
    srcs = [
        "action.h",
        "driver.cc",
        "executor.cc",
        "executor.h",
        "stores.cc",
        "stores.h",
        "//allocator:compat/rover/allocator.h",
        "//support:rng.h",
    ],
    visibility = ["//visibility:private"],
)

embed(
    name = "driver_files",
    srcs = [
        ":driver",
        "//allocator:compat/rover/allocator.h",
    ],
    function = "storm_driver_files",
    visibility = ["//visibility:private"],
)

library(
    name = "storm",
    srcs = glob(
        ["*.cc"],
        exclude = [
            "driver.cc",
            "stores.cc",
        ],
    ),
    hdrs = glob(
        ["*.h"],
        exclude = ["stores.h"],
    ),
    profile = "busy",
    deps = [
        ":driver_files",
        ":stores",
        "//allocator:rover",
        "//golden/replay:ending",
        "//support",
        "//tools/driver:wire",
        "//tools/submission",
    ],
)

# The driver is built by a genrule, which clang-tidy cannot follow. Nothing links this.
library(
    name = "sources_for_lint",
    srcs = ["driver.cc"],
    tags = ["manual"],
    deps = [
        ":storm",
        "//tools/driver:sources_for_lint",
    ],
)
