load("//tools/build:cc.bzl", "allocator_library")

package(default_visibility = ["//allocator:__pkg__"])

exports_files(["exports.lds"])

allocator_library(
    name = "preload",
    srcs = glob([
        "*.cc",
        "*.h",
    ]),
    linkstatic = True,
    deps = [
        "//allocator:interface",
        "//allocator:sparse_set",
        "//allocator:variant",
        "//allocator/buddy",
        "//allocator/debug",
        "//allocator/fit",
    ],
    alwayslink = True,
)
