# Running one untrusted process.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tests/tools:__subpackages__",
    "//tools/classroom:__subpackages__",
    "//tools/cli:__pkg__",
    "//tools/doctor:__pkg__",
    "//tools/grader:__subpackages__",
    "//tools/submission:__pkg__",
])

library(
    name = "sandbox",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//support",
        "//tools/build:seccomp",
        "//tools/sandbox/read_guard:embedded",
    ],
)
