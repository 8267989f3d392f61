# The variants side by side: heap size, fragmentation and speed.
load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

package(default_visibility = [
    "//tests/tools/compare:__pkg__",
    "//tools/cli:__pkg__",
])

embed(
    name = "page_files",
    srcs = glob(["pages/*"]),
    function = "compare_page_files",
    visibility = ["//visibility:private"],
)

library(
    name = "compare",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        ":page_files",
        "//allocator:survey",
        "//golden/replay:run",
        "//golden/replay:variants",
        "//golden/transcript",
        "//tools/engines/traces",
        "//tools/report:page",
    ],
)
