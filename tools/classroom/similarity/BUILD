# Finds submissions that are alike.
load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

package(default_visibility = [
    "//tests/tools/classroom:__pkg__",
    "//tools/classroom:__subpackages__",
    "//tools/cli:__pkg__",
    "//tools/readiness:__pkg__",
])

# Every whole allocator that this project publishes, since a student can copy any of them.
embed(
    name = "published",
    srcs = [
        "//allocator/buddy:published",
        "//allocator/compact:published",
        "//allocator/example:published",
        "//allocator/fit:published",
        "//allocator/hardened:published",
        "//tests/samples/adapted:published",
        "//tests/samples/buddy:published",
        "//tests/samples/fit:published",
        "//tests/samples/rover:published",
        "//tools/bench/mutants:published",
    ],
    function = "published_allocators",
    strip = "/",
)

library(
    name = "similarity",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    profile = "hot",
    deps = [
        "//support",
        "//tools/grader",
        "//tools/submission",
    ],
)
