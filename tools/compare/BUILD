load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests:__subpackages__",
    "//tools:__subpackages__",
])

library(
    name = "compare",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//allocator:survey",
        "//golden",
        "//golden:variants",
        "//tools/report:markup",
    ],
)
