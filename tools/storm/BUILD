load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests:__subpackages__",
    "//tools:__subpackages__",
])

library(
    name = "stores",
    srcs = ["stores.cc"],
    hdrs = ["stores.h"],
)
