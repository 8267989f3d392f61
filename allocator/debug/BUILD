load("//tools/build:cc.bzl", "allocator_library")

allocator_library(
    name = "debug",
    hdrs = glob(["*.h"]),
    visibility = ["//visibility:public"],
    deps = [
        "//allocator:interface",
        "//allocator:sparse_set",
        "//allocator/buddy",
    ],
)

filegroup(
    name = "sources",
    srcs = glob(["*.h"]),
    visibility = ["//allocator:__pkg__"],
)
