# Finding, compiling, inspecting and running a student's code. It knows nothing of marks.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tests/tools:__subpackages__",
    "//tools/classroom:__subpackages__",
    "//tools/cli:__pkg__",
    "//tools/doctor:__pkg__",
    "//tools/engines:__subpackages__",
    "//tools/grader:__subpackages__",
])

library(
    name = "submission",
    srcs = glob(["**/*.cc"]),
    hdrs = glob(["**/*.h"]),
    profile = "busy",
    deps = [
        "//golden/replay:ending",
        "//support",
        "//support:archive",
        "//tools/build:dw",
        "//tools/build:elf",
        "//tools/driver:wire",
        "//tools/sandbox",
    ],
)
