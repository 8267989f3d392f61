# Deciding whether a run keeps the rules.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//golden/transcript:__pkg__",
    "//tests/fuzz:__pkg__",
    "//tests/golden:__subpackages__",
    "//tests/tools:__subpackages__",
    "//tools:__subpackages__",
])

library(
    name = "judge",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    profile = "hot",
    deps = [
        "//golden/model",
        "//golden/replay:run",
    ],
)
