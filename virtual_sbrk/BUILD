load("//tools/build:cc.bzl", "allocator_library")

package(default_visibility = ["//visibility:public"])

exports_files(glob([
    "*.cc",
    "*.h",
]))

# Only the declaration of virtual_sbrk, for allocators.
allocator_library(
    name = "header",
    hdrs = ["virtual_sbrk.h"],
    includes = ["."],
)

allocator_library(
    name = "virtual_sbrk",
    srcs = [
        "simulator.cc",
        "virtual_sbrk.cc",
    ],
    hdrs = [
        "simulator.h",
        "virtual_sbrk.h",
    ],
    includes = ["."],
    # An allocator calls virtual_sbrk without depending on this library. Linking it whole lets a
    # program list the two in either order.
    alwayslink = True,
)
