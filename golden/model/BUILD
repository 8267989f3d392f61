# The placement rules of each assignment, written as plainly as possible.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//golden:__subpackages__",
    "//tests/allocator:__subpackages__",
    "//tests/fuzz:__pkg__",
    "//tests/golden:__subpackages__",
    "//tests/tools:__subpackages__",
    "//tools:__subpackages__",
])

library(
    name = "model",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    profile = "hot",
    deps = ["//allocator:interface"],
)
