# Reads an assignment's own files: a folder of golden/suites, or an assignment.toml.

load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

package(default_visibility = [
    "//tests/tools:__subpackages__",
    "//tools/assignments:__pkg__",
    "//tools/engines:__subpackages__",
])

embed(
    name = "embedded",
    srcs = [
        "//golden/recorded",
        "//tools/driver:adapter.h",
        "//tools/driver:adapter_driver",
        "//tools/driver:adapter_driver_32",
        "//tools/driver:program_driver",
    ],
    function = "adapted_files",
)

library(
    name = "data",
    srcs = glob(["**/*.cc"]),
    hdrs = glob(["**/*.h"]),
    deps = [
        ":embedded",
        "//golden/suites:files",
        "//support:template",
        "//tools/grader",
    ],
)
