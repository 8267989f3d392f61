# The checks of an assignment that is marked by traces. handout/ is the runner that students get.
load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tests/tools:__subpackages__",
    "//tools/assignments:__subpackages__",
    "//tools/cli:__pkg__",
])

embed(
    name = "interface_files",
    srcs = [
        "//allocator:virtual_alloc.h",
        "//tools/driver:trace_driver",
        "//virtual_sbrk:virtual_sbrk.h",
    ],
    function = "trace_interface_files",
    visibility = ["//visibility:private"],
)

embed(
    name = "handout_files",
    srcs = glob(["handout/**"]),
    function = "trace_handout_files",
    strip = "tools/grader/trace_checks/handout/",
    visibility = ["//visibility:private"],
)

library(
    name = "trace_checks",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        ":handout_files",
        ":interface_files",
        "//golden/transcript",
        "//tools/grader",
        "//tools/grader/explain",
        "//tools/grader/memory",
        "//tools/grader/run",
    ],
)
