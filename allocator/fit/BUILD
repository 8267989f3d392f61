load("//tools/build:cc.bzl", "allocator_library")

allocator_library(
    name = "fit",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    linkstatic = True,
    visibility = ["//visibility:public"],
    deps = [
        "//allocator:interface",
        "//allocator:sparse_set",
        "//allocator:survey",
    ],
)
