load("//tools/build:cc.bzl", "allocator_library")

package(default_visibility = ["//allocator:users"])

filegroup(
    name = "sources",
    srcs = glob(["*.cc"]),
)

allocator_library(
    name = "headers",
    hdrs = glob(["*.h"]),
    deps = ["//allocator:interface"],
)

# The allocator over any range of bytes. It does not use virtual_sbrk.
allocator_library(
    name = "arena",
    srcs = glob(
        ["*.cc"],
        exclude = ["heap.cc"],
    ),
    linkstatic = True,
    deps = [":headers"],
)

allocator_library(
    name = "hardened",
    srcs = ["heap.cc"],
    linkstatic = True,
    deps = [":arena"],
)

filegroup(
    name = "header_files",
    srcs = glob(["*.h"]),
)

filegroup(
    name = "published",
    srcs = glob(["*.cc"]),
    visibility = ["//tools/classroom/similarity:__pkg__"],
)
