# The engine that judges an allocator by traces. five_functions/, any/ and exact/ each declare the
# checks of one kind of assignment, and the rest is what they share.

load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tests/tools:__subpackages__",
    "//tools/assignments:__pkg__",
    "//tools/cli:__pkg__",
    "//tools/compare:__pkg__",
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

# The small runner that students get.
embed(
    name = "handout_files",
    srcs = glob(["five_functions/handout/**"]),
    function = "trace_handout_files",
    strip = "tools/engines/traces/five_functions/handout/",
    visibility = ["//visibility:private"],
)

library(
    name = "traces",
    srcs = glob(["**/*.cc"]),
    hdrs = glob(
        ["**/*.h"],
        exclude = ["five_functions/handout/**"],
    ),
    profile = "busy",
    deps = [
        ":handout_files",
        ":interface_files",
        "//golden/transcript",
        "//tools/engines/data",
        "//tools/grader",
    ],
)
