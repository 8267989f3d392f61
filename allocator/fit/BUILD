load("//tools/build:cc.bzl", "allocator_library")

allocator_library(
    name = "fit",
    hdrs = glob(["*.h"]),
    visibility = ["//visibility:public"],
    deps = [
        "//allocator:interface",
        "//allocator:sparse_set",
        "//allocator:survey",
    ],
)

filegroup(
    name = "sources",
    srcs = glob(["*.h"]),
    visibility = ["//allocator:__pkg__"],
)

filegroup(
    name = "published",
    srcs = glob(["*.h"]),
    visibility = ["//tools/classroom/similarity:__pkg__"],
)
