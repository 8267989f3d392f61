load("//tools/build:cc.bzl", "allocator_library")

package(default_visibility = ["//allocator:users"])

allocator_library(
    name = "compact",
    hdrs = glob(["*.h"]),
    deps = ["//allocator:interface"],
)

filegroup(
    name = "sources",
    srcs = glob(["*.h"]),
)

filegroup(
    name = "published",
    srcs = glob(["*.h"]),
    visibility = ["//tools/classroom/similarity:__pkg__"],
)
