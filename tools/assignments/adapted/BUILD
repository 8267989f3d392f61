# An assignment that an assignment.toml defines, with a course's own functions. any/, exact/ and
# programs/ are its three judges, and handout/ has templates of what its students get.
load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

embed(
    name = "embedded",
    srcs = glob(["handout/*"]) + [
        "//golden/recorded",
        "//tools/driver:adapter.h",
        "//tools/driver:adapter_driver",
        "//tools/driver:adapter_driver_32",
        "//tools/driver:program_driver",
    ],
    function = "adapted_files",
)

library(
    name = "adapted",
    srcs = glob(["**/*.cc"]),
    hdrs = glob(["**/*.h"]),
    visibility = [
        "//tests/tools:__subpackages__",
        "//tools/assignments:__pkg__",
    ],
    deps = [
        ":embedded",
        "//golden/suites:files",
        "//support:template",
        "//tools/assignments/fit",
        "//tools/grader/trace_checks",
    ],
)
