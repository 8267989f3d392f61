load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")
load("//tools/driver:driver.bzl", "driver")

package(default_visibility = [
    "//tests:__subpackages__",
    "//tools:__subpackages__",
])

library(
    name = "stores",
    srcs = ["stores.cc"],
    hdrs = ["stores.h"],
)

driver(
    name = "driver",
    srcs = [
        "driver.cc",
        "machine.cc",
        "machine.h",
        "op.h",
        "stores.cc",
        "stores.h",
        "//allocator:compat/rover/allocator.h",
        "//tools/grader:dice.h",
    ],
)

embed(
    name = "driver_files",
    srcs = [
        ":driver",
        "//allocator:compat/rover/allocator.h",
    ],
    function = "storm_driver_files",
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
    deps = [
        ":driver_files",
        ":stores",
        "//allocator:rover",
        "//tools/grader:assignment",
        "//tools/report",
    ],
)
