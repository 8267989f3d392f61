load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

embed(
    name = "course_files",
    srcs = [
        "//allocator:virtual_alloc.h",
        "//tools/driver:trace_driver",
        "//virtual_sbrk:virtual_sbrk.h",
    ],
    function = "course_files",
)

embed(
    name = "wrong_buddies",
    srcs = ["//tests/samples/buddy:exposed_by_traces"],
    function = "wrong_buddies",
)

embed(
    name = "wrong_fits",
    srcs = ["//tests/samples/fit:exposed_by_traces"],
    function = "wrong_fits",
)

library(
    name = "traces",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//tools:users"],
    deps = [
        ":course_files",
        ":wrong_buddies",
        ":wrong_fits",
        "//golden/suites:files",
        "//tools/grader:assignment",
    ],
)
