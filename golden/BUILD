load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//golden:__subpackages__",
    "//tests:__subpackages__",
    "//tools:__subpackages__",
])

library(
    name = "model",
    srcs = glob(["*model.cc"]),
    hdrs = glob(["*model.h"]),
    deps = ["//allocator:interface"],
)
