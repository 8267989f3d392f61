# The list of assignments. Each that needs C++ has a folder here.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tests/tools:__subpackages__",
    "//tools/bench/mutants:__pkg__",
    "//tools/cli:__pkg__",
])

library(
    name = "data",
    srcs = ["data.cc"],
    hdrs = ["data.h"],
    visibility = [
        ":__subpackages__",
        "//tests/tools:__subpackages__",
    ],
    deps = [
        "//golden/suites:files",
        "//support:template",
        "//tools/grader",
    ],
)

library(
    name = "five_function_task",
    srcs = ["five_function_task.cc"],
    hdrs = ["five_function_task.h"],
    visibility = [":__subpackages__"],
    deps = [
        "//support:template",
        "//tools/grader/trace_checks",
    ],
)

library(
    name = "registry",
    srcs = ["registry.cc"],
    hdrs = ["registry.h"],
    deps = [
        "//tools/assignments/adapted",
        "//tools/assignments/buddy",
        "//tools/assignments/fit",
        "//tools/assignments/rover",
        "//tools/grader",
    ],
)
